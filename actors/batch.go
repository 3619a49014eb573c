package actors

import (
	"context"
	"errors"
	"fmt"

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
)

// Batch is a numbered set of tasks. Both functions are called on the goroutine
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
}

// order is one task of a running batch, as the coordinator actor holds it.
type order struct {
	run   *batchRun
	index int
	key   string
	task  *task.Task
}

// answer ends an order. With neither result nor error, the journal has the result.
type answer struct {
	order
	result *task.Result
	err    error
}

// batchRun is the state of one call of Run. The coordinator actor touches only
// group and answers.
type batchRun struct {
	Batch
	group   schedule.Group
	answers chan answer // has room for every submitted order

	coordinator *Coordinator
	bar         *progress.Bar
	ready       map[int]string // the keys of journalled results not yet delivered
	fresh       map[int]bool   // which of those this run computed
	made        int
	delivered   int
	submitted   int // and not yet answered
}

// Run computes a batch and returns when every result has been delivered. Tasks
// that the journal has are not computed again. With no workers it waits for
// some. Several batches may run at once.
func (c *Coordinator) Run(ctx context.Context, batch Batch) error {
	r := &batchRun{
		Batch: batch, coordinator: c, bar: progress.Start(batch.Label, batch.Count),
		answers: make(chan answer, min(batch.Count, window)), ready: map[int]string{}, fresh: map[int]bool{},
	}
	defer r.bar.Close()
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
	switch {
	case len(r.answers) > 0:
		return r.accept(<-r.answers)
	case ctx.Err() != nil:
		return ctx.Err()
	case r.hasRoom():
		return r.makeNext()
	case deliverable:
		return r.deliverNext()
	}
	select {
	case a := <-r.answers:
		return r.accept(a)
	case <-ctx.Done():
		return ctx.Err()
	case <-r.coordinator.closed:
		return errors.New("the coordinator was closed")
	}
}

func (r *batchRun) hasRoom() bool {
	wanted := max(minSubmitted, 2*int(r.coordinator.credits.Load()))
	return r.made < min(r.Count, r.delivered+window) && r.submitted < wanted
}

func (r *batchRun) makeNext() error {
	o := r.order(r.made)
	r.made++
	if !r.coordinator.journal.Has(o.key) {
		return r.submit(o)
	}
	r.ready[o.index] = o.key
	r.bar.Skip(1)
	return nil
}

func (r *batchRun) order(i int) order {
	t := r.Task(i)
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

func (r *batchRun) accept(a answer) error {
	r.submitted--
	if a.err != nil {
		return fmt.Errorf("%s: task %d %w", r.Label, a.index, a.err)
	}
	if a.result != nil {
		encoded, err := proto.Marshal(a.result)
		if err != nil {
			return err
		}
		if err := r.coordinator.journal.Put(a.key, encoded); err != nil {
			return err
		}
	}
	r.ready[a.index], r.fresh[a.index] = a.key, true
	r.bar.Add(1)
	return nil
}

func (r *batchRun) deliverNext() error {
	i := r.delivered
	key, fresh := r.ready[i], r.fresh[i]
	delete(r.ready, i)
	delete(r.fresh, i)
	encoded, found, err := r.coordinator.journal.Get(key)
	switch {
	case err != nil:
		return err
	case !found && fresh:
		return fmt.Errorf("%s: the result of task %d has gone from the journal", r.Label, i)
	case !found: // it was damaged
		r.bar.Skip(-1)
		return r.submit(r.order(i))
	}
	result := new(task.Result)
	if err := proto.Unmarshal(encoded, result); err != nil {
		return fmt.Errorf("%s: the journal's result of task %d is unreadable: %w", r.Label, i, err)
	}
	if !fresh {
		r.coordinator.metrics.Resumed(workOf(result.GetUsage()))
	}
	r.delivered++
	return r.Deliver(i, result)
}
