package actors

import (
	"strconv"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/sboed/sboed/actors/task"
)

const (
	// recountInterval is how often a batch with no workers looks for some.
	recountInterval = 10 * time.Millisecond
	// partsSuffix marks the key under which the journal has a task's number of parts.
	partsSuffix = "/parts"
)

// load is what the batches and the coordinator actor tell each other.
type load struct {
	// Of all nodes, for batches to size their supply and their tasks by. There are
	// no workers until enough nodes have joined.
	credits, workers atomic.Int64
	heldBack         atomic.Int64 // orders that wait with their batches
}

// splitTask is a task that is computed in parts.
type splitTask struct {
	order
	keys []string // of the parts
	open int      // parts that are not in the journal
}

func (r *batchRun) workers() int { return int(r.coordinator.load.workers.Load()) }

// holdBack keeps a task until it is known whether it is among the last. One that
// an earlier run has split is cut alike, so that its finished parts are found.
func (r *batchRun) holdBack(o order) error {
	if r.coordinator.journal.Has(o.key + partsSuffix) {
		text, _, err := r.coordinator.journal.Get(o.key + partsSuffix)
		if err != nil {
			return err
		}
		if parts, err := strconv.Atoi(string(text)); err == nil {
			return r.split(o, parts)
		}
	}
	r.heldBack, r.missing = append(r.heldBack, o), r.missing+1
	r.coordinator.load.heldBack.Add(1)
	return nil
}

func (r *batchRun) takeHeldBack(most int) []order {
	taken := r.heldBack[:min(most, len(r.heldBack))]
	r.heldBack = r.heldBack[len(taken):]
	r.coordinator.load.heldBack.Add(-int64(len(taken)))
	return taken
}

func (r *batchRun) canPlace() bool {
	workers := r.workers()
	return workers > 0 && len(r.heldBack) > 0 && r.submitted < r.wanted() && (len(r.heldBack) > workers || !r.canMake())
}

// placeHeldBack submits the oldest task that is held back. Were tasks of one
// length, the workers would take them in rounds; those of a last round that does
// not fill them are split into as many parts as fit in that round.
func (r *batchRun) placeHeldBack() error {
	workers := max(r.workers(), 1)
	lastRound := r.missing % workers
	isInLastRound := r.made == r.Count && len(r.heldBack) <= lastRound
	o := r.takeHeldBack(1)[0]
	if !isInLastRound {
		return r.submit(o)
	}
	return r.split(o, workers/lastRound)
}

func (r *batchRun) split(o order, most int) error {
	parts := r.Split(o.index, most)
	if len(parts) < 2 {
		return r.submit(o)
	}
	if err := r.coordinator.journal.Put(o.key+partsSuffix, []byte(strconv.Itoa(most))); err != nil {
		return err
	}
	whole := &splitTask{order: o, open: 1} // this call counts as a part, in case the journal has all the others
	for _, t := range parts {
		part := r.orderOf(o.index, t)
		part.whole, whole.keys = whole, append(whole.keys, part.key)
		found, err := r.load(part.key)
		if err == nil && found == nil {
			whole.open++
			err = r.submit(part)
		} else if err == nil {
			r.coordinator.metrics.Resumed(workOf(found.GetUsage()))
		}
		if err != nil {
			return err
		}
	}
	return r.acceptPart(whole)
}

// acceptPart journals the whole's result once it has every part, so that a run
// with any other number of workers finds it.
func (r *batchRun) acceptPart(whole *splitTask) (err error) {
	if whole.open--; whole.open > 0 {
		return nil
	}
	joined, payloads := &task.Result{Usage: &task.Usage{}}, make([][]byte, len(whole.keys))
	for i, key := range whole.keys {
		part, err := r.load(key)
		if err != nil {
			return err
		}
		if part == nil {
			return r.redo(whole.index)
		}
		payloads[i] = part.GetPayload()
		addUsage(joined.Usage, part.GetUsage())
	}
	if joined.Payload, err = r.Join(payloads); err != nil {
		return err
	}
	r.markComputed(whole.order)
	return r.save(whole.key, joined)
}

// addUsage sums every number, and takes the names of other.
func addUsage(sum, other *task.Usage) {
	total := sum.ProtoReflect()
	other.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch field.Kind() {
		case protoreflect.Int64Kind:
			value = protoreflect.ValueOfInt64(total.Get(field).Int() + value.Int())
		case protoreflect.DoubleKind:
			value = protoreflect.ValueOfFloat64(total.Get(field).Float() + value.Float())
		}
		total.Set(field, value)
		return true
	})
}
