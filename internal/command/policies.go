package command

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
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
func Policies(ctx context.Context, lab *Lab, subjects int) (*result.Policies, error) {
	all := []*trials{{name: string(design.Terminal)}, {name: string(design.Static)}, {name: string(design.Myopic)}, {name: "uniform"}}
	bar := progress.Start("subjects", subjects)
	defer bar.Close()
	var tally design.Tally
	for index := range subjects {
		if err := trySubject(ctx, lab, index, all, &tally); err != nil {
			return nil, err
		}
		bar.Add(1)
	}
	lab.warn(check.Tally("policies", tally)...)
	policies := &result.Policies{Subjects: subjects, Solves: solves(tally), Record: lab.record()}
	for _, t := range all {
		policies.Policies = append(policies.Policies, summarize(lab, t, all[len(all)-1]))
	}
	return policies, nil
}

func trySubject(ctx context.Context, lab *Lab, index int, all []*trials, tally *design.Tally) error {
	s, err := newSubject(ctx, lab, index)
	if err != nil {
		return err
	}
	var designs []design.Design
	for _, t := range all[:len(all)-1] {
		course, err := follow(ctx, lab, design.Policy(t.name), s)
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
		return lab.experiment.Norm(field)
	}
	for i, d := range append(designs, uniform(lab, designs[0])) {
		posterior, err := fit(ctx, lab, s.Data(d, nil))
		if err != nil {
			return err
		}
		countGain(tally, posterior)
		t := all[i]
		t.days, t.gains = append(t.days, d.Days), append(t.gains, posterior.InformationGain())
		t.errors = append(t.errors, distance(experiment.Parameter(lab.experiment, posterior.MAP))/distance(lab.experiment.PriorMean()))
	}
	return nil
}

func addTally(sum *design.Tally, t design.Tally) {
	sum.InformationGains += t.InformationGains
	sum.Unconverged += t.Unconverged
	sum.FailedSamples += t.FailedSamples
	sum.Failure = cmp.Or(sum.Failure, t.Failure)
}

func summarize(lab *Lab, t, baseline *trials) result.Policy {
	paired := func(a, b []float64) result.Mean {
		return result.Mean(design.MeanOf(floats.SubTo(make([]float64, len(a)), a, b)))
	}
	policy := result.Policy{
		Name: t.name, RealisedGain: result.Mean(design.MeanOf(t.gains)), ParameterError: result.Mean(design.MeanOf(t.errors)),
		GainOverUniform: paired(t.gains, baseline.gains), ErrorOverUniform: paired(t.errors, baseline.errors),
	}
	for _, days := range t.days {
		same := slices.DeleteFunc(slices.Clone(t.days), func(other []int) bool { return !slices.Equal(other, days) })
		if share := float64(len(same)) / float64(len(t.days)); share > policy.CommonestShare {
			policy.CommonestDays, policy.CommonestShare = lab.daysAt(days), share
		}
	}
	return policy
}
