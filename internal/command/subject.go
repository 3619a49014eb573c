package command

import (
	"context"
	"fmt"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of simulated subjects, which no design sample shares.
const (
	truthStream uint64 = 0x5b1ec7 + iota
	scanStream
)

// subject is simulated by the experiment itself.
type subject struct {
	truth  []float64   // its parameter
	states [][]float64 // on each candidate day
	design.Sample
}

// newSubject returns noisy subject number index. Its truth is the user's, or
// else a draw from the posterior of the real scans, if there are any.
func newSubject(ctx context.Context, lab *Lab, index int) (*subject, error) {
	truth := lab.parameter
	if truth == nil {
		truth = experiment.Parameter(lab.experiment, lab.belief.subject(lab.backend.View, lab.Options.Seed, index))
	}
	states, err := lab.exact.Solve(ctx, truth)
	if err != nil {
		return nil, fmt.Errorf("simulating the subject: %w", err)
	}
	s := &subject{truth: truth, states: states}
	z := experiment.Whitened(lab.experiment, truth)
	s.Again = func(day, repeat int) []float32 {
		rng := laplace.NewStream(lab.Options.Seed, scanStream, uint64(index), uint64(day+repeat*len(states)))
		return lab.exact.Likelihood().Simulate(day, lab.experiment.Whiten(day, states[day]), z, rng)
	}
	for day := range states {
		s.Values = append(s.Values, s.Again(day, 0))
	}
	return s, nil
}

// subject returns a draw in the experiment's coordinates. A plan takes the last draws for its
// samples, so these are the first.
func (b belief) subject(view *experiment.View, seed uint64, index int) []float32 {
	if draws := b.reduced.Draws; draws.Rows > 0 {
		return view.Lift(draws.Row(index%draws.Rows), seed, index)
	}
	z := kernel.NewMatrix(1, len(b.MAP))
	laplace.FillNormal(laplace.NewStream(seed, truthStream, uint64(index)), z.Data)
	b.Transform(z)
	return z.Data
}

// scanner makes the subject's scans for one course.
func (s *subject) scanner(lab *Lab) design.Subject {
	var days []int
	return func(day int, _ []int) ([]float32, error) {
		values := s.On(day, days)
		days = append(days, day)
		return lab.backend.Reduce(day, values), nil
	}
}
