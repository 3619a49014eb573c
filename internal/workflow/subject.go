package workflow

import (
	"context"
	"fmt"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of simulated subjects, which no design sample shares.
const (
	truthStream uint64 = 0x5b1ec7 + iota
	scanStream
)

// subject is a tumour simulated by FEM.
type subject struct {
	truth  []float64   // its log growth rate
	states [][]float64 // on each candidate day
	design.Sample
}

// noiselessSubject grows a tumour, and measures it exactly on each day.
func (j *Job) noiselessSubject(truth []float64) (*subject, error) {
	states, err := j.exact.FEM.States(truth)
	if err != nil {
		return nil, fmt.Errorf("simulating the tumour: %w", err)
	}
	s := &subject{truth: truth, states: states}
	for _, state := range states {
		s.Values = append(s.Values, j.exact.Measure(j.exact.FEM.FieldToOutput(state)))
	}
	return s, nil
}

// newSubject returns noisy subject number index. Its truth is the user's, or
// else a prior draw.
func (j *Job) newSubject(index int) (*subject, error) {
	truth := j.parameter
	if truth == nil {
		z := make([]float32, j.exact.Dims().Parameters)
		laplace.FillNormal(laplace.NewStream(j.Options.Seed, truthStream, uint64(index)), z)
		truth = j.exact.Field(z)
	}
	s, err := j.noiselessSubject(truth)
	if err != nil {
		return nil, err
	}
	noise := make([]float32, j.exact.Dims().Outputs)
	for day, values := range s.Values {
		laplace.FillNormal(laplace.NewStream(j.Options.Seed, scanStream, uint64(index), uint64(day)), noise)
		kernel.Axpy(1, noise, values)
	}
	return s, nil
}

// follow runs a policy on a subject.
func (j *Job) follow(ctx context.Context, policy design.Policy, s *subject) (*design.Course, error) {
	return j.planner(policy).Run(ctx, func(day int, _ []int) ([]float32, error) { return j.engine.Reduce(day, s.Values[day]), nil })
}

// uniform returns the evenly spaced schedule, with the sensors of another design.
func (j *Job) uniform(like design.Design) design.Design {
	return design.Design{Days: design.Uniform(len(j.Study.Candidates), j.Options.Scans), Sensors: like.Sensors}
}
