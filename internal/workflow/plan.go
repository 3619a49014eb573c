package workflow

import (
	"context"
	"errors"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// Plan finds the best remaining days for a real subject.
func (j *Job) Plan(ctx context.Context, verify Verify) (*result.Plan, *result.Fields, error) {
	if err := j.useBackend(ctx); err != nil {
		return nil, nil, err
	}
	scans := j.data()
	posterior, err := j.fit(ctx, scans)
	if err != nil {
		return nil, nil, err
	}
	j.checkFit(scans, posterior)
	plan, err := j.planner(j.Options.Policy).Plan(ctx, j.engine.ReduceScans(scans))
	if err != nil {
		return nil, nil, err
	}
	stage, err := j.stage(ctx, plan, scans, verify)
	if err != nil {
		return nil, nil, err
	}

	// Scans not yet made are pictured as the MAP point predicts them.
	expected, err := j.noiselessSubject(j.exact.Field(posterior.MAP))
	if err != nil {
		return nil, nil, err
	}
	uniform := namedData{"uniform", expected.Data(j.uniform(plan.Best()), nil)}
	shown := []namedData{uniform, {"static", expected.Data(plan.Best(), nil)}}
	if len(scans) > 0 {
		shown = []namedData{{"so far", scans}, uniform, {"adaptive", expected.Data(plan.Best(), scans)}}
	}
	fields, err := j.fields(ctx, plan.Best(), expected.states, posterior, shown)
	return &result.Plan{Stage: stage, Record: j.record()}, fields, err
}

// Run follows a simulated subject through all of its scans.
func (j *Job) Run(ctx context.Context, verify Verify) (*result.Run, *result.Fields, error) {
	s, err := j.newSubject(0)
	if err != nil {
		return nil, nil, err
	}
	if err := j.useBackend(ctx); err != nil {
		return nil, nil, err
	}
	course, err := j.follow(ctx, j.Options.Policy, s)
	if err != nil {
		return nil, nil, err
	}
	static, err := j.staticDesign(ctx, course)
	if err != nil {
		return nil, nil, err
	}
	scans, uniform := s.Data(course.Design, nil), j.uniform(static)
	posterior, err := j.fit(ctx, scans)
	if err != nil {
		return nil, nil, err
	}
	j.checkFit(scans, posterior)
	run := &result.Run{
		Design: j.days(course.Design.Days), Sensors: j.sensorNames(course.Design.Sensors),
		StaticDesign: j.days(static.Days), UniformDesign: j.days(uniform.Days), RealisedGain: posterior.InformationGain(),
	}
	for _, plan := range course.Stages {
		stage, err := j.stage(ctx, plan, scans[:plan.Scanned], verify)
		if err != nil {
			return nil, nil, err
		}
		run.Stages = append(run.Stages, stage)
	}
	fields, err := j.fields(ctx, course.Design, s.states, posterior,
		[]namedData{{"uniform", s.Data(uniform, nil)}, {"static", s.Data(static, nil)}, {"adaptive", scans}})
	if err != nil {
		return nil, nil, err
	}
	fields.Truth, run.Record = s.truth, j.record()
	return run, fields, nil
}

// staticDesign is the first stage's, except that a myopic stage plans one scan only.
func (j *Job) staticDesign(ctx context.Context, course *design.Course) (design.Design, error) {
	if j.Options.Policy != design.Myopic {
		return course.Stages[0].Best(), nil
	}
	planner := j.planner(design.Static)
	if errors.Is(planner.Check(j.engine.Dims(), nil), design.ErrTooManyDesigns) {
		planner.Search = design.Swap
	}
	plan, err := planner.Plan(ctx, nil)
	if err != nil {
		return design.Design{}, err
	}
	j.checkTally("static design", plan.Tally)
	return plan.Best(), nil
}
