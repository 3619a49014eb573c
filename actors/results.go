package actors

import (
	"fmt"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
)

// inbox takes a batch's answers without ever holding up the coordinator actor.
type inbox struct {
	arrived chan struct{}

	mu      sync.Mutex
	answers []answer
}

func (b *inbox) put(a answer) {
	b.mu.Lock()
	b.answers = append(b.answers, a)
	b.mu.Unlock()
	select {
	case b.arrived <- struct{}{}:
	default:
	}
}

func (b *inbox) take() (a answer, found bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.answers) == 0 {
		return a, false
	}
	a, b.answers[0], b.answers = b.answers[0], answer{}, b.answers[1:]
	return a, true
}

func (r *batchRun) accept(a answer) error {
	r.submitted--
	if a.err != nil {
		return fmt.Errorf("%s: task %d %w", r.Label, a.index, a.err)
	}
	if a.result != nil {
		if err := r.save(a.key, a.result); err != nil {
			return err
		}
	}
	if a.whole != nil {
		return r.acceptPart(a.whole)
	}
	r.markComputed(a.order)
	return nil
}

func (r *batchRun) markComputed(o order) {
	r.ready[o.index], r.fresh[o.index] = o.key, true
	r.bar.Add(1)
}

func (r *batchRun) save(key string, result *task.Result) error {
	encoded, err := proto.Marshal(result)
	if err != nil {
		return err
	}
	return r.coordinator.journal.Put(key, encoded)
}

// load returns nil if the journal has lost the result.
func (r *batchRun) load(key string) (*task.Result, error) {
	encoded, found, err := r.coordinator.journal.Get(key)
	result := new(task.Result)
	if !found || proto.Unmarshal(encoded, result) != nil {
		return nil, err
	}
	return result, nil
}

// redo computes a task again whose result the journal has lost.
func (r *batchRun) redo(i int) error {
	if r.damaged[i]++; r.damaged[i] > maxDamage {
		return fmt.Errorf("%s: the journal has lost the result of task %d %d times; check the disk", r.Label, i, r.damaged[i])
	}
	return r.submit(r.order(i))
}

func (r *batchRun) deliverNext() error {
	i := r.delivered
	key, fresh := r.ready[i], r.fresh[i]
	delete(r.ready, i)
	delete(r.fresh, i)
	result, err := r.load(key)
	if err != nil {
		return err
	}
	if result == nil {
		r.bar.Skip(-1)
		return r.redo(i)
	}
	if !fresh {
		r.coordinator.metrics.Resumed(workOf(result.GetUsage()))
	}
	r.delivered++
	return r.Deliver(i, result)
}
