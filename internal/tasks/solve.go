package tasks

import (
	"context"
	"errors"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/kernel"
)

// Solve is [experiment.Experiment.Solve] by the dispatcher's backend.
func (d *Dispatcher) Solve(ctx context.Context, parameter []float64) ([][]float64, error) {
	hash := d.coordinator.Put(marshal(&wire.Row{Values: parameter}))
	defer d.coordinator.Release(hash)
	return d.rows(ctx, "solving by "+d.Backend(), solveKind, &wire.Order{Parameter: hash})
}

// PriorVariance is [experiment.Experiment.PriorVariance] as a task.
func (d *Dispatcher) PriorVariance(ctx context.Context) ([]float64, error) {
	rows, err := d.rows(ctx, "prior variance", varianceKind, new(wire.Order))
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

func (d *Dispatcher) rows(ctx context.Context, label, kind string, order *wire.Order) ([][]float64, error) {
	var reply wire.Rows
	if err := d.runOne(ctx, label, kind, order, &reply); err != nil {
		return nil, err
	}
	return decodeRows(reply.GetRows()), decodeError(reply.GetFailure())
}

func (e *executor) solve(a assignment) ([][]float64, error) {
	exact, surrogate := a.view.Experiment, a.view.Surrogate
	if surrogate == nil {
		return exact.Solve(&e.errand, a.parameter)
	}
	dims := surrogate.Dims()
	point, outputs := surrogate.ReduceParameter(experiment.Whitened(exact, a.parameter)), dims.NewSeries(1, dims.AllDays())
	if err := errors.Join(e.solverOf(a.view).Forward(kernel.View(1, len(point), point), outputs)...); err != nil {
		return nil, err
	}
	states := make([][]float64, dims.Days)
	for day, output := range outputs {
		states[day] = exact.Colour(day, surrogate.ExpandOutput(day, output.Data))
	}
	return states, nil
}
