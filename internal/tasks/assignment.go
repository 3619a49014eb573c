package tasks

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
)

// assignment is an order with its blobs loaded.
type assignment struct {
	*wire.Order
	exact     *experiment.View
	view      *experiment.View // through the surrogate, if the order has one, else exact
	stage     *design.Stage
	designs   []design.Design
	parameter []float64
	usage     *task.Usage
}

func (e *executor) load(ctx context.Context, t *task.Task, blobs task.Blobs) (a assignment, err error) {
	a.Order = new(wire.Order)
	if err = proto.Unmarshal(t.GetPayload(), a.Order); err != nil {
		return a, err
	}
	if a.exact, err = e.cache.view(ctx, blobs, a.GetDefinition(), ""); err != nil {
		return a, err
	}
	if a.view, err = e.cache.view(ctx, blobs, a.GetDefinition(), a.GetModel()); err != nil {
		return a, err
	}
	if factor := a.GetNoiseFactor(); factor != 0 {
		a.exact, a.view = a.exact.WithNoise(factor), a.view.WithNoise(factor)
	}
	a.exact, a.view = a.exact.WithField(a.GetFieldFactor()), a.view.WithField(a.GetFieldFactor())
	a.designs, a.usage = each.Map(a.GetDesigns(), decodeDesign), &task.Usage{Backend: a.view.Backend()}
	if a.GetCoupled() {
		a.usage.Backend = experiment.FEM
	}
	if a.GetStage() != "" {
		a.stage, err = e.cache.stage(ctx, blobs, a.GetStage())
	}
	if a.GetParameter() != "" && err == nil {
		var row wire.Row
		err = fetch(ctx, blobs, a.GetParameter(), &row)
		a.parameter = row.GetValues()
	}
	return a, err
}
