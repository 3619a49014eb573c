package design

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Planner searches for designs.
type Planner struct {
	Options
	Calendar  Calendar
	Reach     *Reach // nil if sensors stay in place
	Evaluator Evaluator
	AfterPlan func(*Plan) // if not nil, hears of each plan, also within Run
}

// Check is that of a Planner with these options and the zero Calendar.
func (o Options) Check(dims laplace.Dims, scans laplace.Data) error {
	return Planner{Options: o}.Check(dims, scans)
}

// Check returns the error that Plan would give for its arguments, on a backend
// with the days and outputs of dims, without solving anything.
func (p Planner) Check(dims laplace.Dims, scans laplace.Data) error {
	p.Options = p.WithDefaults()
	_, err := p.space(dims, scans)
	return err
}

// Count returns the number of designs that may follow scans, or for sensors that move
// some number above MaxDesigns if there are more.
func (p Planner) Count(dims laplace.Dims, scans laplace.Data) (float64, error) {
	p.Options, p.Search = p.WithDefaults(), Greedy
	s, err := p.space(dims, scans)
	if err != nil {
		return 0, err
	}
	return s.size(), nil
}

func (p Planner) space(dims laplace.Dims, scans laplace.Data) (space, error) {
	if err := cmp.Or(p.check(dims), p.Calendar.check(dims), p.Reach.check(dims, p.Options)); err != nil {
		return space{}, err
	}
	return newSpace(dims, p.Options, p.Calendar, p.Reach, scans)
}

// Plan returns the best way to go on after scans. With none, and any policy but
// Myopic, that is the static design.
func (p Planner) Plan(ctx context.Context, scans laplace.Data) (*Plan, error) {
	p.Options = p.WithDefaults()
	s, err := p.space(p.Evaluator.Dims(), scans)
	if err != nil {
		return nil, err
	}
	t, err := p.newTable(ctx, scans, union(s.open, scans.Days()...))
	if err != nil {
		return nil, err
	}
	if sampler, ok := p.Evaluator.(Sampler); ok && len(t.stage.Scans) > 0 && p.Estimator != Nested {
		if t.stage.Draws, err = sampler.Sample(ctx, scans, t.stage.Posterior, p.Options); err != nil {
			return nil, err
		}
	}
	if err = t.search(ctx, s); err == nil && p.Estimator == Nested {
		t, err = t.tightened(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	plan := t.plan(s)
	if p.AfterPlan != nil {
		p.AfterPlan(plan)
	}
	return plan, nil
}

func (p Planner) newTable(ctx context.Context, scans laplace.Data, days []int) (*table, error) {
	stage := &Stage{Options: p.Options, Posterior: laplace.Prior(p.Evaluator.Dims()), Days: days}
	if p.Policy == Static {
		scans = nil
	}
	if p.Estimator == Nested {
		return newPooledTable(ctx, p.Evaluator, stage, scans)
	} else if len(scans) == 0 {
		return newTable(p.Evaluator, stage), nil
	}
	posterior, err := p.Evaluator.Condition(ctx, scans, p.Options)
	if err != nil {
		return nil, err
	}
	if posterior.Stop == laplace.Failed {
		return nil, fmt.Errorf("fitting the scans so far: %w", posterior.Err)
	}
	stage.Scans, stage.Posterior = scans, posterior
	return newTable(p.Evaluator, stage), nil
}

func (t *table) search(ctx context.Context, s space) error {
	switch t.startFrom(s.past()); t.stage.Search {
	case Race:
		return t.race(ctx, s.all())
	case Greedy, Swap:
		design, err := t.greedy(ctx, s)
		if err != nil || t.stage.Search == Greedy {
			return err
		}
		return t.swap(ctx, s, design)
	default:
		_, err := t.best(ctx, s.all())
		return err
	}
}

// Subject makes a real measurement: a value for each output of the backend, of
// which only the given sensors are read, or all if there are none.
type Subject func(day int, sensors []int) ([]float32, error)

// Course is the outcome of a whole experiment.
type Course struct {
	Design Design
	Scans  laplace.Data
	Stages []*Plan // one before each new scan; Static has only the first
}

// Run is the paper's Algorithm 2: it plans, scans on the first day of the best
// design, and plans again until all scans are made.
func (p Planner) Run(ctx context.Context, subject Subject) (*Course, error) {
	return p.Resume(ctx, nil, subject)
}

// Resume is Run after some scans, with which the course begins.
func (p Planner) Resume(ctx context.Context, scans laplace.Data, subject Subject) (*Course, error) {
	first, err := p.Plan(ctx, scans)
	if err != nil {
		return nil, err
	}
	return p.Follow(ctx, first, scans, subject)
}

// Follow is Resume with the plan that follows those scans, which all subjects share.
func (p Planner) Follow(ctx context.Context, first *Plan, scans laplace.Data, subject Subject) (*Course, error) {
	c := Course{Design: first.Best(), Scans: slices.Clone(scans), Stages: []*Plan{first}}
	for {
		day, sensors := c.Design.Days[len(c.Scans)], c.Design.SensorsOf(len(c.Scans))
		values, err := subject(day, sensors)
		if err != nil {
			return nil, err
		}
		if c.Scans = append(c.Scans, laplace.Observation{Day: day, Outputs: sensors, Values: values}); len(c.Scans) >= p.Scans {
			return &c, nil
		}
		if p.Policy != Static {
			plan, err := p.Plan(ctx, c.Scans)
			if err != nil {
				return nil, err
			}
			c.Stages, c.Design = append(c.Stages, plan), plan.Best()
		}
	}
}
