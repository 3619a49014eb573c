package work

import (
	"context"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/fem"
)

// Engine issues the tasks of one backend to a coordinator. It is a
// design.Evaluator.
type Engine struct {
	*Backend

	coordinator    *actors.Coordinator
	library        *Library
	problem, model string // blob hashes
	coupled        bool
	shipped        shippedStage

	mutex sync.Mutex
	cost  Cost
}

// NewEngine returns the FEM engine of a problem. The library should be that of
// the coordinator's own workers, so that the problem is factorised once.
func NewEngine(ctx context.Context, coordinator *actors.Coordinator, library *Library, problem fem.Problem, sensors []fem.Sensor) (*Engine, error) {
	blob := marshal(encodeProblem(problem, sensors))
	e := &Engine{coordinator: coordinator, library: library, problem: coordinator.Put(blob)}
	var err error
	e.Backend, err = library.backend(ctx, oneBlob(blob), e.problem, "")
	return e, err
}

// WithModel returns the engine in which a model file stands for FEM.
func (e *Engine) WithModel(ctx context.Context, file []byte) (*Engine, error) {
	reduced := &Engine{coordinator: e.coordinator, library: e.library, problem: e.problem, model: e.coordinator.Put(file)}
	var err error
	reduced.Backend, err = e.library.backend(ctx, oneBlob(file), e.problem, reduced.model)
	return reduced, err
}

// CoupledTo returns a FEM engine whose samples follow those of a surrogate's.
func (e *Engine) CoupledTo(reduced *Engine) *Engine {
	return &Engine{Backend: e.Backend, coordinator: e.coordinator, library: e.library, problem: e.problem, model: reduced.model, coupled: true}
}

// ModelHash returns the SHA-256 of the surrogate's file, or "" for FEM.
func (e *Engine) ModelHash() string { return e.model }

// TakeCost returns the cost of the tasks since it was last called.
func (e *Engine) TakeCost() Cost {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	cost := e.cost
	e.cost = Cost{}
	return cost
}

// run does count tasks, and delivers the payloads of their results in order.
func (e *Engine) run(ctx context.Context, label, kind string, count int, job func(i int) *wire.Job, deliver func(i int, payload []byte) error) error {
	return e.coordinator.Run(ctx, actors.Batch{
		Label: label, Count: count,
		Task: func(i int) *task.Task {
			j := job(i)
			j.Problem, j.Model, j.Coupled = e.problem, e.model, e.coupled
			inputs := []string{j.Problem, j.Model, j.Stage, j.Bases, j.Projection}
			return &task.Task{Kind: kind, Inputs: slices.DeleteFunc(inputs, func(hash string) bool { return hash == "" }), Payload: marshal(j)}
		},
		Deliver: func(i int, result *task.Result) error {
			e.mutex.Lock()
			e.cost.add(result.GetUsage())
			e.mutex.Unlock()
			return deliver(i, result.GetPayload())
		},
	})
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
