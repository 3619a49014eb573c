package tasks

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// outcomesAtOnce repay the probe that ends a simulator's task, and still spread a pool over many workers.
const outcomesAtOnce = 64

// Pool makes the dispatcher a [design.Pooler], whose solves are tasks.
func (d *Dispatcher) Pool(size int, seed uint64) *pool.Pool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	key := [2]uint64{uint64(size), seed}
	if d.pool == nil || d.poolKey != key {
		d.pool, d.poolKey = pool.New(d, size, seed), key
	}
	return d.pool
}

// Model returns the view's, which is not to be solved outside a task.
func (d *Dispatcher) Model() laplace.Model {
	return d.Measured(experiment.NewErrand(context.Background()))
}

// Outcomes is [design.Worker.Outcomes] as tasks.
func (d *Dispatcher) Outcomes(ctx context.Context, points kernel.Matrix) (outcomes []laplace.Outcome, err error) {
	stage := d.coordinator.Put(marshal(encodeStage(&design.Stage{Draws: points})))
	defer d.coordinator.Release(stage)
	err = d.find(ctx, "draws by ", outcomesKind, (points.Rows+outcomesAtOnce-1)/outcomesAtOnce, func(i int) *wire.Order {
		return &wire.Order{Stage: stage, Sample: int64(i * outcomesAtOnce), Draws: int64(min(outcomesAtOnce, points.Rows-i*outcomesAtOnce))}
	}, func(found *wire.Found) {
		for _, o := range found.GetOutcomes() {
			outcomes = append(outcomes, laplace.Outcome{Outputs: decodeMatrix(o.GetOutputs()), Goal: o.GetGoal(), Err: decodeError(o.GetFailure())})
		}
	})
	return outcomes, err
}

// Modes is [design.Worker.Modes] as a task for each search.
func (d *Dispatcher) Modes(ctx context.Context, searches []pool.Search) (modes [][]*laplace.Posterior, err error) {
	stages := make([]string, len(searches))
	for i, s := range searches {
		stages[i] = d.coordinator.Put(marshal(encodeStage(&design.Stage{Options: design.Options{Rank: d.rank}, Scans: s.Data, Draws: s.Starts})))
		defer d.coordinator.Release(stages[i])
	}
	err = d.find(ctx, "finding modes by ", modesKind, len(stages), func(i int) *wire.Order { return &wire.Order{Stage: stages[i]} }, func(found *wire.Found) {
		modes = append(modes, each.Map(found.GetModes(), decodePosterior))
	})
	return modes, err
}

func (d *Dispatcher) find(ctx context.Context, label, kind string, count int, order func(i int) *wire.Order, deliver func(*wire.Found)) error {
	return d.run(ctx, label+d.Backend(), kind, count, order, func(_ int, payload []byte) error {
		var found wire.Found
		err := proto.Unmarshal(payload, &found)
		deliver(&found)
		return err
	})
}

func outcomesOf(worker *design.Worker, a assignment) *wire.Found {
	found := new(wire.Found)
	for _, o := range worker.Outcomes(a.stage.Draws.RowRange(int(a.GetSample()), int(a.GetSample()+a.GetDraws()))) {
		if o.Err != nil {
			a.usage.FailedSolves++
		}
		found.Outcomes = append(found.Outcomes, &wire.Solved{Outputs: encodeMatrix(o.Outputs), Goal: o.Goal, Failure: encodeError(o.Err)})
	}
	return found
}
