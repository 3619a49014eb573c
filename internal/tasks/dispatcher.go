package tasks

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/pool"
)

// Dispatcher issues the tasks of one view of an experiment to a coordinator. It
// is a design.Sampler.
type Dispatcher struct {
	*experiment.View
	address

	coordinator *actors.Coordinator
	cache       *Cache
	shipped     shippedStage

	mutex   sync.Mutex
	cost    Cost
	pool    *pool.Pool
	poolKey [2]uint64 // its size and seed
}

// address tells an executor which view an order is for.
type address struct {
	definition, model string // blob hashes
	coupled           bool

	rank                     int     // of a posterior
	sharedBytes, workerBytes float64 // that a node needs

	// past stands for definition in a fit of scans on no day after lastPast.
	past     string
	lastPast int
	start    []float32 // of every fit; nil is the prior mean

	sampling Sampling
}

// NewDispatcher opens an experiment, for posteriors of some rank. The cache should be
// that of the coordinator's own workers, so that it is opened once.
func NewDispatcher(ctx context.Context, coordinator *actors.Coordinator, cache *Cache, definition experiment.Definition, rank int) (*Dispatcher, error) {
	blob := encodeDefinition(definition)
	hash := coordinator.Put(blob)
	view, err := cache.view(ctx, oneBlob(blob), hash, "")
	at := address{definition: hash, rank: rank, sharedBytes: definition.Memory.Shared, workerBytes: definition.WorkerBytes(rank)}
	return &Dispatcher{View: view, address: at, coordinator: coordinator, cache: cache}, err
}

func encodeDefinition(d experiment.Definition) []byte {
	return marshal(&wire.Definition{Kind: d.Kind, Encoded: d.Encoded})
}

func (d *Dispatcher) variant(view *experiment.View) *Dispatcher {
	return &Dispatcher{View: view, address: d.address, coordinator: d.coordinator, cache: d.cache}
}

// FittingBy returns a dispatcher that fits scans up to a day by another
// definition, which says nothing of the time after it. The journal then keeps
// such a fit through changes to the future.
func (d *Dispatcher) FittingBy(past experiment.Definition, day int) *Dispatcher {
	v := d.variant(d.View)
	v.past, v.lastPast = d.coordinator.Put(encodeDefinition(past)), day
	return v
}

// StartingAt returns a dispatcher whose fits start at z, in the view's coordinates.
func (d *Dispatcher) StartingAt(z []float32) *Dispatcher {
	v := d.variant(d.View)
	v.start = z
	return v
}

// Through returns the dispatcher in which a model file stands for the experiment.
func (d *Dispatcher) Through(ctx context.Context, file []byte) (*Dispatcher, error) {
	model := d.coordinator.Put(file)
	view, err := d.cache.view(ctx, oneBlob(file), d.definition, model)
	v := d.variant(view)
	v.model, v.past, v.workerBytes = model, "", 0
	return v, err
}

// WithNoise returns the dispatcher of [experiment.View.WithNoise].
func (d *Dispatcher) WithNoise(factor float64) *Dispatcher {
	return d.variant(d.View.WithNoise(factor))
}

// WithField returns the dispatcher of [experiment.View.WithField].
func (d *Dispatcher) WithField(factor float64) *Dispatcher {
	return d.variant(d.View.WithField(factor))
}

// CoupledTo returns a dispatcher of the experiment itself, whose samples follow
// those of another, which may be a surrogate's.
func (d *Dispatcher) CoupledTo(other *Dispatcher) *Dispatcher {
	v := d.variant(d.View)
	v.model, v.coupled = other.model, other.model != ""
	return v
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
	return d.coordinator.Run(ctx, d.batch(label, kind, count, order, deliver))
}

func (d *Dispatcher) batch(label, kind string, count int, order func(i int) *wire.Order, deliver func(i int, payload []byte) error) actors.Batch {
	return actors.Batch{
		Label: label, Count: count, SharedBytes: d.sharedBytes, WorkerBytes: d.workerBytes,
		Task: func(i int) *task.Task { return d.task(kind, order(i)) },
		Deliver: func(i int, result *task.Result) error {
			d.mutex.Lock()
			d.cost.add(result.GetUsage())
			d.mutex.Unlock()
			return deliver(i, result.GetPayload())
		},
	}
}

func (d *Dispatcher) task(kind string, o *wire.Order) *task.Task {
	o.Definition, o.Model, o.Coupled, o.NoiseFactor = cmp.Or(o.Definition, d.definition), d.model, d.coupled, d.NoiseFactor()
	o.FieldFactor = d.FieldFactor()
	inputs := []string{o.Definition, o.Model, o.Stage, o.Bases, o.Projection, o.Parameter, o.Team}
	return &task.Task{Kind: kind, Inputs: slices.DeleteFunc(inputs, func(hash string) bool { return hash == "" }), Payload: marshal(o)}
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
