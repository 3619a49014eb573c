package command

import (
	"context"
	"errors"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// Plan finds the best remaining days for a real subject.
func Plan(ctx context.Context, lab *Lab, verify Verify) (*result.Plan, *result.Fields, error) {
	scans := observations(lab)
	posterior, err := fit(ctx, lab, scans)
	if err != nil {
		return nil, nil, err
	}
	judgeFit(lab, scans, posterior)
	plan, err := lab.planner(lab.Options.Policy).Plan(ctx, lab.backend.ReduceScans(scans))
	if err != nil {
		return nil, nil, err
	}
	stage, err := describeStage(ctx, lab, plan, scans, verify)
	if err != nil {
		return nil, nil, err
	}

	// Scans not yet made are pictured as the MAP point predicts them.
	expected, err := noiselessSubject(ctx, lab, experiment.Parameter(lab.experiment, posterior.MAP))
	if err != nil {
		return nil, nil, err
	}
	even := namedData{"uniform", expected.Data(uniform(lab, plan.Best()), nil)}
	shown := []namedData{even, {"static", expected.Data(plan.Best(), nil)}}
	if len(scans) > 0 {
		shown = []namedData{{"so far", scans}, even, {"adaptive", expected.Data(plan.Best(), scans)}}
	}
	fields, err := pictures(ctx, lab, plan.Best(), expected.states, posterior, shown)
	return &result.Plan{Stage: stage, Record: lab.record()}, fields, err
}

// Run follows a simulated subject through all of its scans.
func Run(ctx context.Context, lab *Lab, verify Verify) (*result.Run, *result.Fields, error) {
	s, err := newSubject(ctx, lab, 0)
	if err != nil {
		return nil, nil, err
	}
	course, err := follow(ctx, lab, lab.Options.Policy, s)
	if err != nil {
		return nil, nil, err
	}
	static, err := staticDesign(ctx, lab, course)
	if err != nil {
		return nil, nil, err
	}
	scans, even := s.Data(course.Design, nil), uniform(lab, static)
	posterior, err := fit(ctx, lab, scans)
	if err != nil {
		return nil, nil, err
	}
	judgeFit(lab, scans, posterior)
	run := &result.Run{
		Design: lab.daysAt(course.Design.Days), Sensors: lab.sensorNames(course.Design.Sensors),
		StaticDesign: lab.daysAt(static.Days), UniformDesign: lab.daysAt(even.Days), RealisedGain: posterior.InformationGain(),
	}
	for _, plan := range course.Stages {
		stage, err := describeStage(ctx, lab, plan, scans[:plan.Scanned], verify)
		if err != nil {
			return nil, nil, err
		}
		run.Stages = append(run.Stages, stage)
	}
	fields, err := pictures(ctx, lab, course.Design, s.states, posterior,
		[]namedData{{"uniform", s.Data(even, nil)}, {"static", s.Data(static, nil)}, {"adaptive", scans}})
	if err != nil {
		return nil, nil, err
	}
	fields.Truth, run.Record = s.truth, lab.record()
	return run, fields, nil
}

// staticDesign is the first stage's, except that a myopic stage plans one scan only.
func staticDesign(ctx context.Context, lab *Lab, course *design.Course) (design.Design, error) {
	if lab.Options.Policy != design.Myopic {
		return course.Stages[0].Best(), nil
	}
	planner := lab.planner(design.Static)
	if errors.Is(planner.Check(lab.backend.Dims(), nil), design.ErrTooManyDesigns) {
		planner.Search = design.Swap
	}
	plan, err := planner.Plan(ctx, nil)
	if err != nil {
		return design.Design{}, err
	}
	lab.warn(check.Tally("static design", plan.Tally)...)
	return plan.Best(), nil
}
