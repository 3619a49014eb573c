package tasks

import (
	"context"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
)

// Dispatcher issues the tasks of one view of an experiment to a coordinator. It
// is a design.Evaluator.
type Dispatcher struct {
	*experiment.View

	coordinator       *actors.Coordinator
	cache             *Cache
	definition, model string // blob hashes
	coupled           bool
	shipped           shippedStage

	mutex sync.Mutex
	cost  Cost
}

// NewDispatcher opens an experiment. The cache should be that of the
// coordinator's own workers, so that it is opened once.
func NewDispatcher(ctx context.Context, coordinator *actors.Coordinator, cache *Cache, definition experiment.Definition) (*Dispatcher, error) {
	blob := marshal(&wire.Definition{Kind: definition.Kind, Encoded: definition.Encoded})
	d := &Dispatcher{coordinator: coordinator, cache: cache, definition: coordinator.Put(blob)}
	var err error
	d.View, err = cache.view(ctx, oneBlob(blob), d.definition, "")
	return d, err
}

// Through returns the dispatcher in which a model file stands for the experiment.
func (d *Dispatcher) Through(ctx context.Context, file []byte) (*Dispatcher, error) {
	reduced := &Dispatcher{coordinator: d.coordinator, cache: d.cache, definition: d.definition, model: d.coordinator.Put(file)}
	var err error
	reduced.View, err = d.cache.view(ctx, oneBlob(file), d.definition, reduced.model)
	return reduced, err
}

// CoupledTo returns a dispatcher of the experiment itself, whose samples follow
// those of a surrogate's.
func (d *Dispatcher) CoupledTo(reduced *Dispatcher) *Dispatcher {
	return &Dispatcher{View: d.View, coordinator: d.coordinator, cache: d.cache, definition: d.definition, model: reduced.model, coupled: true}
}

// ModelHash returns the SHA-256 of the surrogate's file, or "" for FEM.
func (d *Dispatcher) ModelHash() string { return d.model }

// TakeCost returns the cost of the tasks since it was last called.
func (d *Dispatcher) TakeCost() Cost {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	cost := d.cost
	d.cost = Cost{}
	return cost
}

// run does count tasks, and delivers the payloads of their results in order.
func (d *Dispatcher) run(ctx context.Context, label, kind string, count int, order func(i int) *wire.Order, deliver func(i int, payload []byte) error) error {
	return d.coordinator.Run(ctx, actors.Batch{
		Label: label, Count: count,
		Task: func(i int) *task.Task {
			o := order(i)
			o.Definition, o.Model, o.Coupled = d.definition, d.model, d.coupled
			inputs := []string{o.Definition, o.Model, o.Stage, o.Bases, o.Projection, o.Parameter}
			return &task.Task{Kind: kind, Inputs: slices.DeleteFunc(inputs, func(hash string) bool { return hash == "" }), Payload: marshal(o)}
		},
		Deliver: func(i int, result *task.Result) error {
			d.mutex.Lock()
			d.cost.add(result.GetUsage())
			d.mutex.Unlock()
			return deliver(i, result.GetPayload())
		},
	})
}

// runOne does one task, and reads its result into reply.
func (d *Dispatcher) runOne(ctx context.Context, label, kind string, order *wire.Order, reply proto.Message) error {
	return d.run(ctx, label, kind, 1, func(int) *wire.Order { return order }, func(_ int, payload []byte) error { return proto.Unmarshal(payload, reply) })
}

// marshal is deterministic, because blobs and tasks go by their hashes.
func marshal(message proto.Message) []byte {
	blob, err := proto.MarshalOptions{Deterministic: true}.Marshal(message)
	if err != nil {
		panic(err) // only invalid UTF-8 can cause it, and encodeError removes that
	}
	return blob
}

// oneBlob serves a blob that the caller has at hand.
type oneBlob []byte

func (b oneBlob) Get(context.Context, string) ([]byte, error) { return b, nil }
