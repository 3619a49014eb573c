package tasks

import (
	"context"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Spread is what a report shows of a posterior. It is far smaller than the eigenvectors.
type Spread struct {
	Eigenvalues []float64
	Deviation   []float64 // at each node, or nil
}

// SpreadOf takes a posterior in the experiment's coordinates, and the prior's
// variance if the unknown is a field.
func SpreadOf(e experiment.Experiment, priorVariance []float64, p *laplace.Posterior) Spread {
	if len(priorVariance) == 0 {
		return Spread{Eigenvalues: p.Eigenvalues}
	}
	return Spread{p.Eigenvalues, experiment.Deviations(e, priorVariance, p)}
}

// Expect returns the spread that a design would leave if its scans agreed with z,
// which takes no search.
func (d *Dispatcher) Expect(ctx context.Context, z []float32, scans laplace.Data, next design.Design, rank int, priorVariance []float64) (Spread, error) {
	stage := &design.Stage{Options: design.Options{Rank: rank, Criterion: design.EIG}, Scans: scans, Days: slices.Compact(slices.Clone(next.Days))}
	stage.Draws = kernel.View(1, len(z), z)
	order := &wire.Order{
		Designs:   []*wire.Design{encodeDesign(next)},
		Stage:     d.coordinator.Put(marshal(encodeStage(stage))),
		Parameter: d.coordinator.Put(marshal(&wire.Row{Values: priorVariance})),
	}
	defer d.coordinator.Release(order.Stage)
	defer d.coordinator.Release(order.Parameter)
	rows, err := d.rows(ctx, "expecting scans by "+d.Backend(), expectKind, order)
	if err != nil {
		return Spread{}, err
	}
	return Spread{rows[0], rows[1]}, nil
}

func expect(worker *design.Worker, a assignment) *wire.Rows {
	p := worker.Expect(a.stage.Draws.Row(0), design.Sample{}.Data(a.designs[0], a.stage.Scans), a.stage.Options)
	if p.Err != nil {
		return &wire.Rows{Failure: encodeError(p.Err)}
	}
	spread := SpreadOf(a.exact.Experiment, a.parameter, a.view.Expand(p))
	return &wire.Rows{Rows: encodeRows([][]float64{spread.Eigenvalues, spread.Deviation})}
}
