package work

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Accuracy is a surrogate beside FEM on one sample.
type Accuracy struct {
	StateErrors, JacobianErrors []float64 // by day
	Inversions                  []Inversion
	Err                         error // if not nil, there is nothing else
}

// Inversion holds two posteriors for the same data, without their vectors.
type Inversion struct {
	FEM, Surrogate *laplace.Posterior
	MAPError       float64
}

// Accuracies compares a surrogate's engine with FEM, on options.Samples draws
// from the full prior, each inverted for each of the designs.
func (e *Engine) Accuracies(ctx context.Context, options design.Options, designs []design.Design) ([]Accuracy, error) {
	e.ship(&design.Stage{Options: options, Posterior: laplace.Prior(e.FEM.Dims())})
	accuracies := make([]Accuracy, options.Samples)
	err := e.run(ctx, "fresh samples by both backends", accuracyKind, options.Samples, func(i int) *wire.Job {
		return &wire.Job{Stage: e.shipped.hash, Sample: int64(i), Designs: each(designs, encodeDesign)}
	}, func(i int, payload []byte) error {
		var m wire.Accuracy
		err := proto.Unmarshal(payload, &m)
		accuracies[i] = Accuracy{
			StateErrors: m.GetStateErrors(), JacobianErrors: m.GetJacobianErrors(), Err: decodeError(m.GetFailure()),
			Inversions: each(m.GetInversions(), func(v *wire.Inversion) Inversion {
				return Inversion{FEM: decodePosterior(v.GetFem()), Surrogate: decodePosterior(v.GetSurrogate()), MAPError: v.GetMapError()}
			}),
		}
		return err
	})
	return accuracies, err
}

// ForwardSeconds times one forward solve in a full batch, on one worker.
func (e *Engine) ForwardSeconds(ctx context.Context) (float64, error) {
	e.TakeCost()
	err := e.run(ctx, "timing "+e.Name, timingKind, 1, func(int) *wire.Job { return &wire.Job{} }, func(int, []byte) error { return nil })
	return e.TakeCost().ForwardSeconds, err
}
