package command

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// trials are the outcomes of one way to choose scans, by subject.
type trials struct {
	name    string
	planner *design.Planner // nil for a fixed schedule
	first   *design.Plan    // of the planner, which all subjects share
	fixed   design.Design

	days                      [][]int
	gains, errors, goalErrors []float64
}

// Policies follows simulated subjects until they progress, if the study says what that
// is, and compares what each policy learns of them, if the request plans.
func Policies(ctx context.Context, lab *Lab, subjects int) (p *result.Policies, err error) {
	p = &result.Policies{Subjects: subjects, Policies: []result.Policy{}}
	if lab.Study.Progression != nil {
		p.FollowUp, err = followUp(ctx, lab, subjects)
	}
	if err == nil && lab.Plans {
		p.Policies, p.Solves, err = compareGains(ctx, lab, subjects)
	}
	p.Record = lab.record()
	return p, err
}

// compareGains follows the same simulated subjects under each policy, and under two
// schedules that are fixed in advance.
func compareGains(ctx context.Context, lab *Lab, subjects int) (policies []result.Policy, _ result.Solves, _ error) {
	var all []*trials
	for _, policy := range []design.Policy{design.Terminal, design.Static, design.Myopic} {
		all = append(all, &trials{name: string(policy), planner: new(lab.planner(policy))})
	}
	static, spread, even := all[1], &trials{name: "uniform"}, &trials{name: "even"}
	all = append(all, spread, even)
	if lab.Options.Criterion == design.Goal {
		eig := &trials{name: string(design.EIG), planner: new(lab.planner(design.Terminal))}
		eig.planner.Criterion = design.EIG
		all = append(all, eig)
	}
	var tally design.Tally
	for _, t := range all {
		if err := t.begin(ctx, lab, &tally); err != nil {
			return nil, result.Solves{}, err
		}
	}
	// The fixed schedules have the sensors of the static policy, which are fixed too.
	past, like := lab.belief.scans, static.first.Best()
	spread.fixed, even.fixed = uniform(lab, like), like.On(lab.calendar.Even(lab.backend.Dims(), past, lab.Options.Scans-len(past)))
	judgePool(lab, all[0].first.Belief)
	judgeEstimator(ctx, lab, "policies", all[0].first, past)
	spreadSubjects(lab, subjects)
	bar := progress.Start("subjects", subjects)
	defer bar.Close()
	for index := range subjects {
		if err := trySubject(ctx, lab, index, all, &tally); err != nil {
			return nil, result.Solves{}, err
		}
		bar.Add(1)
	}
	lab.warn(check.Tally("policies", tally, 0)...)
	for _, t := range all {
		policies = append(policies, summarize(lab, t, all[0], spread, even))
	}
	return policies, solves(tally), nil
}

// begin plans the first stage. Later ones, of which each subject has its own, get by with a rougher pool.
func (t *trials) begin(ctx context.Context, lab *Lab, tally *design.Tally) (err error) {
	if t.planner == nil {
		return nil
	}
	if t.first, err = t.planner.Plan(ctx, lab.backend.ReduceScans(lab.belief.scans)); err == nil {
		addTally(tally, t.first.Tally)
	}
	t.planner.EffectiveDraws /= 8
	return err
}

func trySubject(ctx context.Context, lab *Lab, index int, all []*trials, tally *design.Tally) error {
	s, err := newSubject(ctx, lab, index)
	if err != nil {
		return err
	}
	for _, t := range all {
		chosen := t.fixed
		if t.planner != nil {
			course, err := t.planner.Follow(ctx, t.first, lab.backend.ReduceScans(lab.belief.scans), s.scanner(lab))
			if err != nil {
				return err
			}
			for _, plan := range course.Stages[1:] {
				addTally(tally, plan.Tally)
			}
			chosen = course.Design
		}
		b, err := fit(ctx, lab.backend, lab.Request, s.Data(chosen, lab.belief.scans))
		if err != nil {
			return err
		}
		countGain(tally, b.Posterior)
		if err := t.add(ctx, lab, s, b); err != nil {
			return err
		}
	}
	return nil
}

// add records how near a belief came to a subject.
func (t *trials) add(ctx context.Context, lab *Lab, s *subject, b belief) error {
	e, estimate := lab.experiment, b.parameter(lab.experiment)
	distance := func(parameter []float64) float64 {
		return e.Norm(floats.SubTo(make([]float64, len(parameter)), parameter, s.truth))
	}
	t.days, t.gains = append(t.days, b.scans.Days()), append(t.gains, b.InformationGain())
	t.errors = append(t.errors, distance(estimate)/distance(e.PriorMean()))
	goal := e.Goal()
	if goal == nil {
		return nil
	}
	states, err := lab.backend.Solve(ctx, estimate)
	if err != nil {
		return err
	}
	value := func(states [][]float64) float64 {
		output := e.Whiten(goal.Day, states[goal.Day])
		return goal.Value(output, make([]float32, len(output)))
	}
	t.goalErrors = append(t.goalErrors, math.Abs(value(states)-value(s.states)))
	return nil
}

func addTally(sum *design.Tally, t design.Tally) {
	sum.InformationGains += t.InformationGains
	sum.Unconverged += t.Unconverged
	sum.FailedSamples += t.FailedSamples
	sum.Failure = cmp.Or(sum.Failure, t.Failure)
}

func summarize(lab *Lab, t, terminal, uniform, even *trials) result.Policy {
	paired := func(a, b []float64) result.Mean {
		return result.Mean(design.MeanOf(floats.SubTo(make([]float64, len(a)), a, b)))
	}
	policy := result.Policy{
		Name: t.name, RealisedGain: result.Mean(design.MeanOf(t.gains)), ParameterError: result.Mean(design.MeanOf(t.errors)),
		GainOverUniform: paired(t.gains, uniform.gains), ErrorOverUniform: paired(t.errors, uniform.errors),
		GainOverEven: paired(t.gains, even.gains), ErrorOverEven: paired(t.errors, even.errors),
	}
	if t.goalErrors != nil {
		policy.GoalError, policy.GoalErrorOverTerminal = new(result.Mean(design.MeanOf(t.goalErrors))), new(paired(t.goalErrors, terminal.goalErrors))
	}
	for _, days := range t.days {
		same := slices.DeleteFunc(slices.Clone(t.days), func(other []int) bool { return !slices.Equal(other, days) })
		if share := float64(len(same)) / float64(len(t.days)); share > policy.CommonestShare {
			policy.CommonestDays, policy.CommonestShare = lab.daysAt(days), share
		}
	}
	return policy
}
