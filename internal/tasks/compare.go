package tasks

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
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

// Accuracies compares the dispatcher's surrogate with FEM, on options.Samples draws
// from the full prior, each inverted for each of the designs.
func (d *Dispatcher) Accuracies(ctx context.Context, options design.Options, designs []design.Design) ([]Accuracy, error) {
	d.ship(&design.Stage{Options: options, Posterior: laplace.Prior(d.Experiment.Dims())})
	accuracies := make([]Accuracy, options.Samples)
	err := d.run(ctx, "fresh samples by both backends", accuracyKind, options.Samples, func(i int) *wire.Order {
		return &wire.Order{Stage: d.shipped.hash, Sample: int64(i), Designs: each.Map(designs, encodeDesign)}
	}, func(i int, payload []byte) error {
		var m wire.Accuracy
		err := proto.Unmarshal(payload, &m)
		accuracies[i] = Accuracy{
			StateErrors: m.GetStateErrors(), JacobianErrors: m.GetJacobianErrors(), Err: decodeError(m.GetFailure()),
			Inversions: each.Map(m.GetInversions(), func(v *wire.Inversion) Inversion {
				return Inversion{FEM: decodePosterior(v.GetFem()), Surrogate: decodePosterior(v.GetSurrogate()), MAPError: v.GetMapError()}
			}),
		}
		return err
	})
	return accuracies, err
}

// ForwardSeconds times one forward solve in a full batch, on one worker.
func (d *Dispatcher) ForwardSeconds(ctx context.Context) (float64, error) {
	d.TakeCost()
	err := d.runOne(ctx, "timing "+d.Backend(), timingKind, new(wire.Order), new(wire.Matrix))
	return d.TakeCost().ForwardSeconds, err
}
