package tasks

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// MissOfLatest returns how far a rough fit without the latest of some scans lies from the point at which
// the dispatcher starts, in the first quantity on that day. The unit is the earlier fit's
// deviation, and the miss is 0 if that fit or most of its draws cannot be solved.
func (d *Dispatcher) MissOfLatest(ctx context.Context, scans laplace.Data, options design.Options) (float64, error) {
	stage := d.fitting(scans, options.Rank)
	stage.Seed = options.Seed
	return d.number(ctx, "trying the latest scan by "+d.Backend(), trialKind, d.orderFor(scans), stage)
}

func (e *executor) missOfLatest(worker *design.Worker, a assignment) float64 {
	const draws = 2 * kernel.Lanes
	scans, full := a.stage.Scans, a.stage.Posterior.MAP
	day, early := scans[len(scans)-1].Day, worker.Approach(full, scans[:len(scans)-1], a.stage.Options)
	if early.Stop == laplace.Failed {
		return 0
	}
	fits := e.firstQuantities(a, day, kernel.View(2, len(full), slices.Concat(full, early.MAP)))
	drawn := e.firstQuantities(a, day, Belief{Gaussian: early}.points(a.stage.Seed, 0, draws))
	if len(fits) < 2 || 2*len(drawn) < draws {
		return 0
	}
	return (fits[0] - fits[1]) / stat.StdDev(drawn, nil)
}

// firstQuantities returns that of a day at each of the points that can be solved.
func (e *executor) firstQuantities(a assignment, day int, points kernel.Matrix) (quantities []float64) {
	solver, dims, exact := e.solverOf(a.view), a.view.Whole(&e.errand).Dims(), a.view.Experiment
	for first := 0; first < points.Rows; first += dims.Batch {
		batch := points.RowRange(first, min(first+dims.Batch, points.Rows))
		outputs := dims.NewSeries(batch.Rows, []int{day})
		failures := solver.Forward(batch, outputs)
		for row := range batch.Rows {
			if failures == nil || failures[row] == nil {
				quantities = append(quantities, exact.Quantities(exact.Colour(day, a.view.ExpandOutput(day, outputs[day].Row(row))))[0])
			}
		}
	}
	return quantities
}
