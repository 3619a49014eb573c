package design

import (
	"context"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// Stage is all that the score of a design on a sample depends on.
type Stage struct {
	Options
	Scans     laplace.Data       // so far
	Posterior *laplace.Posterior // given Scans
	Days      []int              // all that its designs may have, past scans included; nil means every day
	// Draws, if it has rows, holds the parameter of each sample, which otherwise comes
	// from Posterior. For a worker with a Coupling, they are the reduced backend's.
	Draws kernel.Matrix
}

// Score is the value of one design on one sample. Its measures are of the
// posterior after the whole design, and the first two compare it with the prior.
type Score struct {
	InformationGain   float64
	VarianceReduction float64 // only for AOptimal
	GoalVariance      float64 // only for Goal

	LaplaceError     float64 // only for Importance: the Laplace gain minus InformationGain
	EffectiveSamples float64 // only for Importance and Nested
	Slack            float64 // only for Nested: the upper bound minus InformationGain, which is the lower

	Stop laplace.Stop
	Err  error // why, if Stop is laplace.Failed
}

// Evaluator does the solves of a Planner: in this process, or anywhere else
// that a Worker runs.
type Evaluator interface {
	// Dims returns the sizes of the backend.
	Dims() laplace.Dims

	// Condition returns the posterior given scans.
	Condition(ctx context.Context, scans laplace.Data, options Options) (*laplace.Posterior, error)

	// Score calls record, never concurrently, for each of the designs on each
	// sample from first up to end. A plan calls it many times with one stage, so
	// for Linear it should keep each sample's projection until the stage changes.
	Score(ctx context.Context, stage *Stage, designs []Design, first, end int, record func(design, sample int, score Score)) error
}

// Sampler is an Evaluator that can draw from a posterior itself.
type Sampler interface {
	Evaluator

	// Sample returns options.Samples draws as rows, given scans and what Condition
	// made of them. It returns no rows where that Gaussian serves.
	Sample(ctx context.Context, scans laplace.Data, gaussian *laplace.Posterior, options Options) (kernel.Matrix, error)
}

// Pooler is an Evaluator that can serve the Nested estimator.
type Pooler interface {
	Evaluator

	// Pool returns the backend's pool of size draws, and the same one when it is asked again.
	Pool(size int, seed uint64) *pool.Pool
}
