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

// noiselessSubject solves for a parameter, and measures it exactly on each day.
func noiselessSubject(ctx context.Context, lab *Lab, truth []float64) (*subject, error) {
	states, err := lab.exact.Solve(ctx, truth)
	if err != nil {
		return nil, fmt.Errorf("simulating the subject: %w", err)
	}
	s := &subject{truth: truth, states: states}
	for day, state := range states {
		s.Values = append(s.Values, lab.exact.Measure(lab.experiment.Whiten(day, state)))
	}
	return s, nil
}

// newSubject returns noisy subject number index. Its truth is the user's, or
// else a prior draw.
func newSubject(ctx context.Context, lab *Lab, index int) (*subject, error) {
	truth := lab.parameter
	if truth == nil {
		z := make([]float32, lab.exact.Dims().Parameters)
		laplace.FillNormal(laplace.NewStream(lab.Options.Seed, truthStream, uint64(index)), z)
		truth = experiment.Parameter(lab.experiment, z)
	}
	s, err := noiselessSubject(ctx, lab, truth)
	if err != nil {
		return nil, err
	}
	noise := make([]float32, lab.exact.Dims().Outputs)
	for day, values := range s.Values {
		laplace.FillNormal(laplace.NewStream(lab.Options.Seed, scanStream, uint64(index), uint64(day)), noise)
		kernel.Axpy(1, noise, values)
	}
	return s, nil
}

// follow runs a policy on a subject.
func follow(ctx context.Context, lab *Lab, policy design.Policy, s *subject) (*design.Course, error) {
	return lab.planner(policy).Run(ctx, func(day int, _ []int) ([]float32, error) { return lab.backend.Reduce(day, s.Values[day]), nil })
}

// uniform returns the evenly spaced schedule, with the sensors of another design.
func uniform(lab *Lab, like design.Design) design.Design {
	return design.Design{Days: design.Uniform(len(lab.days), lab.Options.Scans), Sensors: like.Sensors}
}
