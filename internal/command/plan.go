package command

import (
	"cmp"
	"context"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Plan finds the best remaining days for a real subject. Once they are ranked,
// nothing that fails takes the plan away.
func Plan(ctx context.Context, lab *Lab, verify Verify) (*result.Plan, *result.Fields, error) {
	scans := lab.belief.scans
	survey := startSurvey(ctx, lab, usableDays(lab))
	plan, err := lab.planner(lab.Options.Policy).Plan(ctx, lab.backend.ReduceScans(scans))
	if err != nil {
		return nil, nil, err
	}
	best, own := plan.Best(), "static"
	if len(scans) > 0 {
		own = "adaptive"
	}
	shown := []pictured{expect(ctx, lab, "uniform", uniform(lab, best)), expect(ctx, lab, own, best)}

	p := &result.Plan{Stage: describeStage(ctx, lab, plan, scans, verify)}
	p.Worth = describeWorth(ctx, lab, plan)
	var projected projection
	if _, spatial := lab.experiment.(experiment.Spatial); !spatial || len(scans)+len(lab.heldOut) > 0 {
		p.Forecast, projected, err = project(ctx, lab)
		lab.spare("the forecast", err)
	}
	var fields *result.Fields
	fields, p.Fit, p.Discretisation = survey.finish(design.Sample{}.Data(best, scans), plan.Ranking[0].CEIG.Value)
	projected.addTo(fields, lab)
	survey.addDesigns(fields, best, shown)
	p.Record = lab.record()
	return p, fields, ctx.Err()
}

// usableDays returns those that a design may have.
func usableDays(lab *Lab) []int {
	days := lab.belief.scans.Days()
	for _, day := range lab.calendar.Candidates {
		if len(days) == 0 || day > days[len(days)-1] {
			days = append(days, day)
		}
	}
	return days
}

// pictured is a design whose posterior the report shows.
type pictured struct {
	name      string
	days      []int
	posterior func() (*laplace.Posterior, error)
}

// expect pictures scans that are still to come as the MAP point predicts them.
func expect(ctx context.Context, lab *Lab, name string, d design.Design) pictured {
	return pictured{name, d.Days, later(func() (*laplace.Posterior, error) {
		p, err := lab.backend.Expect(ctx, lab.belief.reduced.MAP, lab.backend.ReduceScans(lab.belief.scans), d, lab.Options.Rank)
		if err != nil || p.Err != nil {
			return nil, cmp.Or(err, p.Err)
		}
		return lab.backend.Expand(p), nil
	})}
}

// addDesigns adds the pictures of some designs, of which the last is the chosen one.
func (s *survey) addDesigns(fields *result.Fields, chosen design.Design, shown []pictured) {
	for i := range fields.Sensors {
		fields.Sensors[i].Chosen = slices.Contains(chosen.Sensors, i)
	}
	for i, d := range shown {
		p, err := d.posterior()
		if s.lab.spare("the picture of the "+d.name+" design", err) {
			continue
		}
		if s.addBelief(fields, d.name, d.days, p); i == len(shown)-1 {
			s.lab.warn(judgeRank(s.lab, p.Eigenvalues))
		}
	}
}

// uniform returns the evenly spread schedule, with the sensors of another design.
func uniform(lab *Lab, like design.Design) design.Design {
	scans := lab.belief.scans
	return design.Design{Days: lab.calendar.Uniform(lab.backend.Dims(), scans, lab.Options.Scans-len(scans)), Sensors: like.Sensors}
}
