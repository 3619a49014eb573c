package command

import (
	"context"
	"errors"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Run follows a simulated subject through all of its remaining scans.
func Run(ctx context.Context, lab *Lab, verify Verify) (*result.Run, *result.Fields, error) {
	s, err := newSubject(ctx, lab, 0)
	if err != nil {
		return nil, nil, err
	}
	if _, _, err := startWatch(ctx, lab); err != nil {
		return nil, nil, err
	}
	past := lab.belief.scans
	survey := startSurvey(ctx, lab, usableDays(lab))
	course, err := lab.planner(lab.Options.Policy).Resume(ctx, lab.backend.ReduceScans(past), s.scanner(lab))
	if err != nil {
		return nil, nil, err
	}
	static, err := staticDesign(ctx, lab, course)
	if err != nil {
		return nil, nil, err
	}
	fitted := func(name string, d design.Design) pictured {
		return survey.picture(name, d.Days, func() (*laplace.Posterior, error) {
			b, err := fit(ctx, lab.backend, lab.Request, s.Data(d, past))
			return b.Posterior, err
		})
	}
	spread := uniform(lab, static)
	shown := []pictured{fitted("uniform", spread), fitted("static", static), fitted("adaptive", course.Design)}
	last, err := believe(ctx, lab.backend, lab.Request, s.Data(course.Design, past))
	if err != nil {
		return nil, nil, err
	}
	described := describeBelief(lab, last)
	run := &result.Run{
		Design: lab.daysAt(course.Design.Days), Sensors: lab.sensorNames(course.Design.Sensors), Route: lab.routeNames(course.Design),
		StaticDesign: lab.daysAt(static.Days), UniformDesign: lab.daysAt(spread.Days), RealisedGain: last.InformationGain(),
		Scalars: described.Scalars, Sampler: described.Sampler,
	}
	for _, plan := range course.Stages {
		run.Stages = append(run.Stages, describeStage(ctx, lab, plan, last.scans[:plan.Scanned], verify))
	}
	var fields *result.Fields
	fields, _, run.Discretisation = survey.finish(last.scans, run.RealisedGain)
	survey.addDesigns(fields, course.Design, shown)
	if fields.Mesh != nil {
		nodes := fields.Mesh.NumNodes()
		fields.MAP, fields.Truth = experiment.Parameter(lab.experiment, last.MAP)[:nodes], s.truth[:nodes]
	}
	if fields.Scans = nil; fields.Growth != nil {
		fields.Growth = s.states
	}
	run.Record = lab.record()
	return run, fields, ctx.Err()
}

// staticDesign is the first stage's, except that a myopic stage plans one scan only.
func staticDesign(ctx context.Context, lab *Lab, course *design.Course) (design.Design, error) {
	if lab.Options.Policy != design.Myopic {
		return course.Stages[0].Best(), nil
	}
	planner, past := lab.planner(design.Static), lab.backend.ReduceScans(lab.belief.scans)
	designs, _ := planner.Count(lab.backend.Dims(), past) // Plan gives the same error
	if errors.Is(planner.Check(lab.backend.Dims(), past), design.ErrTooManyDesigns) || planner.Estimator == design.Nested && designs*float64(planner.Samples) > mostListedScores {
		planner.Search = design.Swap
	}
	plan, err := planner.Plan(ctx, past)
	if err != nil {
		return design.Design{}, err
	}
	lab.warn(check.Tally("static design", plan.Tally, lab.Options.Samples)...)
	return plan.Best(), nil
}
