package workflow

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// trials are the outcomes of one policy, by subject.
type trials struct {
	name          string
	days          [][]int
	gains, errors []float64
}

// Policies follows the same simulated subjects under each policy and under the
// uniform schedule.
func (j *Job) Policies(ctx context.Context, subjects int) (*result.Policies, error) {
	if err := j.useBackend(ctx); err != nil {
		return nil, err
	}
	all := []*trials{{name: string(design.Terminal)}, {name: string(design.Static)}, {name: string(design.Myopic)}, {name: "uniform"}}
	bar := progress.Start("subjects", subjects)
	defer bar.Close()
	var tally design.Tally
	for index := range subjects {
		if err := j.trySubject(ctx, index, all, &tally); err != nil {
			return nil, err
		}
		bar.Add(1)
	}
	j.checkTally("policies", tally)
	policies := &result.Policies{Subjects: subjects, Solves: solves(tally), Record: j.record()}
	for _, t := range all {
		policies.Policies = append(policies.Policies, j.summarize(t, all[len(all)-1]))
	}
	return policies, nil
}

func (j *Job) trySubject(ctx context.Context, index int, all []*trials, tally *design.Tally) error {
	s, err := j.newSubject(index)
	if err != nil {
		return err
	}
	var designs []design.Design
	for _, t := range all[:len(all)-1] {
		course, err := j.follow(ctx, design.Policy(t.name), s)
		if err != nil {
			return err
		}
		for _, plan := range course.Stages {
			if index == 0 || plan.Scanned > 0 { // all subjects share the first stage
				addTally(tally, plan.Tally)
			}
		}
		designs = append(designs, course.Design)
	}
	distance := func(field []float64) float64 {
		floats.Sub(field, s.truth)
		return j.exact.FEM.Norm(field)
	}
	for i, d := range append(designs, j.uniform(designs[0])) {
		posterior, err := j.fit(ctx, s.Data(d, nil))
		if err != nil {
			return err
		}
		countGain(tally, posterior)
		t := all[i]
		t.days, t.gains = append(t.days, d.Days), append(t.gains, posterior.InformationGain())
		t.errors = append(t.errors, distance(j.exact.Field(posterior.MAP))/distance(j.exact.FEM.PriorMean()))
	}
	return nil
}

func addTally(sum *design.Tally, t design.Tally) {
	sum.InformationGains += t.InformationGains
	sum.Unconverged += t.Unconverged
	sum.FailedSamples += t.FailedSamples
	sum.Failure = cmp.Or(sum.Failure, t.Failure)
}

func (j *Job) summarize(t, uniform *trials) result.Policy {
	paired := func(a, b []float64) result.Mean {
		return result.Mean(design.MeanOf(floats.SubTo(make([]float64, len(a)), a, b)))
	}
	policy := result.Policy{
		Name: t.name, RealisedGain: result.Mean(design.MeanOf(t.gains)), ParameterError: result.Mean(design.MeanOf(t.errors)),
		GainOverUniform: paired(t.gains, uniform.gains), ErrorOverUniform: paired(t.errors, uniform.errors),
	}
	for _, days := range t.days {
		same := slices.DeleteFunc(slices.Clone(t.days), func(other []int) bool { return !slices.Equal(other, days) })
		if share := float64(len(same)) / float64(len(t.days)); share > policy.CommonestShare {
			policy.CommonestDays, policy.CommonestShare = j.days(days), share
		}
	}
	return policy
}
