package command

import (
	"context"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// Plan finds the best remaining days for a real subject. Once they are ranked,
// nothing that fails takes the plan away.
func Plan(ctx context.Context, lab *Lab, verify Verify) (*result.Plan, *result.Fields, error) {
	scans := lab.belief.scans
	outlook, projected, err := startWatch(ctx, lab)
	if err != nil {
		return nil, nil, err
	}
	survey := startSurvey(ctx, lab, usableDays(lab))
	// The even schedule may reach far, so its picture is best begun before the plan, if it needs no sensors from that.
	var even pictured
	if lab.Options.Sensors == 0 {
		even = survey.expect(ctx, "uniform", uniform(lab, design.Design{}))
	}
	plan, err := lab.planner(lab.Options.Policy).Plan(ctx, lab.backend.ReduceScans(scans))
	if err != nil {
		return nil, nil, err
	}
	best, own := plan.Best(), "static"
	if len(scans) > 0 {
		own = "adaptive"
	}
	if lab.Options.Sensors > 0 {
		even = survey.expect(ctx, "uniform", uniform(lab, best))
	}
	shown := []pictured{even, survey.expect(ctx, own, best)}

	p := &result.Plan{Stage: describeStage(ctx, lab, plan, scans, verify), Forecast: outlook}
	p.Worth = describeWorth(ctx, lab, plan, p.Stage)
	if _, density := lab.experiment.(experiment.Density); outlook == nil && (!density || len(scans)+len(lab.heldOut) > 0) {
		p.Forecast, projected, err = project(ctx, lab)
		lab.spare("the forecast", err)
		judgeWait(lab, p)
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
	for _, day := range lab.timelyCalendar().Candidates {
		if len(days) == 0 || day > days[len(days)-1] {
			days = append(days, day)
		}
	}
	return days
}

// uniform returns the evenly spread schedule, with the sensors of another design.
func uniform(lab *Lab, like design.Design) design.Design {
	scans := lab.belief.scans
	return like.On(lab.calendar.Uniform(lab.backend.Dims(), scans, lab.Options.Scans-len(scans)))
}
