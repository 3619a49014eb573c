package actors

import (
	"context"
	"errors"
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/internal/schedule"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/progress"
)

const (
	// window is how far the newest task may be ahead of the oldest result not
	// yet delivered. Results wait in the journal, so each costs only its key.
	window = 1 << 15
	// minSubmitted is the least number of tasks kept with the coordinator actor,
	// ready for nodes that join.
	minSubmitted = 128
	// maxTask leaves room in a message for the rest of a lease.
	maxTask = cluster.MaxMessage - 4<<10
	// maxDamage is how often the journal may lose one result before the disk is taken to be broken.
	maxDamage = 5
)

// Batch is a numbered set of tasks. Its functions are called on the goroutine
// that called Run.
type Batch struct {
	// Label names the batch in progress bars and errors.
	Label string
	Count int
	// SharedBytes and WorkerBytes estimate the memory that the tasks take: once in
	// a process, and in each of its workers. A node uses as many workers as fit.
	SharedBytes, WorkerBytes float64
	// Task makes task i when there is room for it. It may be asked twice.
	Task func(i int) *task.Task
	// Deliver receives each result once, in order of i. An error ends the batch.
	Deliver func(i int, result *task.Result) error

	// Split, if it is set, cuts task i into at most so many parts, for workers that
	// would otherwise be idle. Join must make of the parts' payloads the very one
	// that the whole task gives.
	Split func(i, parts int) []*task.Task
	Join  func(payloads [][]byte) ([]byte, error)
}

// order is one task of a running batch, as the coordinator actor holds it.
type order struct {
	run   *batchRun
	index int
	key   string
	task  *task.Task
	whole *splitTask // of which this is a part, or nil
}

// answer ends an order. With neither result nor error, the journal has the result.
type answer struct {
	order
	result *task.Result
	err    error
}

// batchRun is the state of one call of Run. The coordinator actor touches only
// group, answers and the batch's bytes.
type batchRun struct {
	Batch
	group   schedule.Group
	answers inbox

	coordinator *Coordinator
	bar         *progress.Bar
	ready       map[int]string // the keys of journalled results not yet delivered
	fresh       map[int]bool   // which of those this run computed
	damaged     map[int]int    // how often the journal has lost each
	heldBack    []order        // that may yet be split
	missing     int            // how many tasks the journal did not have
	made        int
	delivered   int
	submitted   int // and not yet answered
}

// Run computes a batch and returns when every result has been delivered. Tasks
// that the journal has are not computed again. With no workers it waits for
// some. Several batches may run at once.
func (c *Coordinator) Run(ctx context.Context, batch Batch) error {
	r := &batchRun{
		Batch: batch, group: schedule.Group{Size: batch.Count}, coordinator: c, bar: progress.Start(batch.Label, batch.Count),
		answers: inbox{arrived: make(chan struct{}, 1)}, ready: map[int]string{}, fresh: map[int]bool{}, damaged: map[int]int{},
	}
	defer r.bar.Close()
	defer r.takeHeldBack(window)
	for r.delivered < r.Count {
		if err := r.step(ctx); err != nil {
			c.system.Root.Send(c.pid, cancelBatch{r})
			return err
		}
	}
	return nil
}

// step does the most urgent thing: journal a result, so that it is safe; keep
// the workers supplied; deliver; or else wait.
func (r *batchRun) step(ctx context.Context) error {
	_, deliverable := r.ready[r.delivered]
	if a, answered := r.answers.take(); answered {
		return r.accept(a)
	}
	var recount <-chan time.Time
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case r.hasRoom():
		return r.makeNext()
	case r.canPlace():
		return r.placeHeldBack()
	case deliverable:
		return r.deliverNext()
	case len(r.heldBack) > 0:
		recount = time.After(recountInterval)
	}
	select {
	case <-r.answers.arrived:
		return nil
	case <-recount:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-r.coordinator.closed:
		return errors.New("the coordinator was closed")
	}
}

func (r *batchRun) hasRoom() bool {
	return r.canMake() && r.submitted < r.wanted() && len(r.heldBack) <= max(minSubmitted, r.workers())
}

func (r *batchRun) canMake() bool { return r.made < min(r.Count, r.delivered+window) }

func (r *batchRun) wanted() int { return max(minSubmitted, 2*int(r.coordinator.load.credits.Load())) }

func (r *batchRun) makeNext() error {
	o := r.order(r.made)
	r.made++
	switch {
	case r.coordinator.journal.Has(o.key):
		r.ready[o.index] = o.key
		r.bar.Skip(1)
		return nil
	case r.Split == nil:
		return r.submit(o)
	default:
		return r.holdBack(o)
	}
}

func (r *batchRun) order(i int) order { return r.orderOf(i, r.Task(i)) }

func (r *batchRun) orderOf(i int, t *task.Task) order {
	return order{run: r, index: i, key: t.Key(r.coordinator.config.Revision), task: t}
}

func (r *batchRun) submit(o order) error {
	if size := proto.Size(o.task); size > maxTask {
		return fmt.Errorf("%s: task %d has %d bytes, and the limit is %d; large inputs belong in blobs", r.Label, o.index, size, maxTask)
	}
	r.submitted++
	r.coordinator.system.Root.Send(r.coordinator.pid, o)
	return nil
}
