package tasks

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Condition returns the posterior given scans, in the view's coordinates.
// Several calls may run at once.
func (d *Dispatcher) Condition(ctx context.Context, scans laplace.Data, options design.Options) (*laplace.Posterior, error) {
	return d.posterior(ctx, "fitting scans by ", conditionKind, d.orderFor(scans), d.fitting(scans, options.Rank))
}

// Approach is [design.Worker.Approach] as a task.
func (d *Dispatcher) Approach(ctx context.Context, scans laplace.Data, rank int) (*laplace.Posterior, error) {
	return d.posterior(ctx, "estimating variances by ", approachKind, d.orderFor(scans), d.fitting(scans, rank))
}

func (d *Dispatcher) fitting(scans laplace.Data, rank int) *design.Stage {
	stage := &design.Stage{Options: design.Options{Rank: rank}, Scans: scans}
	if d.start != nil {
		stage.Posterior = &laplace.Posterior{MAP: d.start}
	}
	return stage
}

// orderFor uses the definition of the past, if that covers the scans.
func (d *Dispatcher) orderFor(scans laplace.Data) *wire.Order {
	if last := len(scans) - 1; last >= 0 && scans[last].Day <= d.lastPast && !d.coupled {
		return &wire.Order{Definition: d.past}
	}
	return new(wire.Order)
}

func (d *Dispatcher) posterior(ctx context.Context, label, kind string, order *wire.Order, stage *design.Stage) (*laplace.Posterior, error) {
	var posterior wire.Posterior
	err := d.runOnStage(ctx, label+d.Backend(), kind, order, stage, &posterior)
	return decodePosterior(&posterior), err
}

// runOnStage is runOne for a task that has a stage of its own, and may fit its scans.
func (d *Dispatcher) runOnStage(ctx context.Context, label, kind string, order *wire.Order, stage *design.Stage, reply proto.Message) error {
	order.Patience, order.Stage = int32(d.patience()), d.coordinator.Put(marshal(encodeStage(stage)))
	defer d.coordinator.Release(order.Stage)
	return d.runOne(ctx, label, kind, order, reply)
}

// number does such a task, whose result is one number.
func (d *Dispatcher) number(ctx context.Context, label, kind string, order *wire.Order, stage *design.Stage) (float64, error) {
	var reply wire.Row
	if err := d.runOnStage(ctx, label, kind, order, stage, &reply); err != nil {
		return 0, err
	}
	return reply.GetValues()[0], nil
}

func numberRow(number float64) *wire.Row { return &wire.Row{Values: []float64{number}} }
