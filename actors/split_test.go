package actors

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sboed/sboed/actors/task"
)

const letters = 8 // in a whole task

// echo gives each task's payload back, and records it.
type echo struct {
	refuse byte // tasks with this letter wait to be revoked
	mu     sync.Mutex
	done   [][]byte
}

func (e *echo) Execute(ctx context.Context, t *task.Task, _ task.Blobs) (*task.Result, error) {
	if e.refuse != 0 && slices.Contains(t.GetPayload(), e.refuse) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if !slices.ContainsFunc(e.done, func(other []byte) bool { return bytes.Equal(other, t.GetPayload()) }) { // else a backup
		e.done = append(e.done, t.GetPayload())
	}
	return &task.Result{Payload: t.GetPayload(), Usage: &task.Usage{Backend: "fem", InformationGains: int64(len(t.GetPayload()))}}, nil
}

func (e *echo) start(t *testing.T, workers int, out string) *Coordinator {
	t.Helper()
	return mustStart(t, Config{Workers: workers, NewExecutor: func() task.Executor { return e }}, out)
}

func (e *echo) lengths() (lengths []int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, payload := range e.done {
		lengths = append(lengths, len(payload))
	}
	slices.Sort(lengths)
	return lengths
}

func textOf(i int) (text []byte) {
	for j := range letters {
		text = append(text, byte(1+i*letters+j))
	}
	return text
}

func splittable(count int) Batch {
	return Batch{
		Count: count,
		Task:  func(i int) *task.Task { return &task.Task{Payload: textOf(i)} },
		Split: func(i, most int) (parts []*task.Task) {
			for part := range slices.Chunk(textOf(i), (letters+most-1)/most) {
				parts = append(parts, &task.Task{Payload: part})
			}
			return parts
		},
		Join: func(payloads [][]byte) ([]byte, error) { return bytes.Join(payloads, nil), nil },
		Deliver: func(i int, result *task.Result) error {
			if usage := result.GetUsage(); !bytes.Equal(result.GetPayload(), textOf(i)) || usage.GetInformationGains() != letters || usage.GetBackend() != "fem" {
				return errors.New("wrong result: " + result.String())
			}
			return nil
		},
	}
}

func TestOnlyIdleWorkersCauseSplits(t *testing.T) {
	for _, c := range []struct {
		workers, tasks int
		want           []int
	}{
		{1, 3, []int{8, 8, 8}}, {2, 4, []int{8, 8, 8, 8}}, {4, 2, []int{4, 4, 4, 4}},
		{4, 5, []int{2, 2, 2, 2, 8, 8, 8, 8}}, {100, 1, []int{1, 1, 1, 1, 1, 1, 1, 1}},
	} {
		e := new(echo)
		if mustRun(t, e.start(t, c.workers, t.TempDir()), splittable(c.tasks)); !slices.Equal(e.lengths(), c.want) {
			t.Errorf("%d tasks on %d workers had the lengths %v, want %v", c.tasks, c.workers, e.lengths(), c.want)
		}
	}
}

func TestOtherWorkersFindFinishedParts(t *testing.T) {
	out, first := t.TempDir(), &echo{refuse: 2 * letters}
	c := first.start(t, 8, out)
	ctx, cancel := context.WithCancel(t.Context())
	batch := splittable(2)
	go func() {
		defer cancel()
		for _, part := range append(batch.Split(1, 4)[:3], batch.Task(0)) {
			for !c.journal.Has(part.Key("")) && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
		}
	}()
	if err := c.Run(ctx, batch); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	mustClose(t, c)

	for _, run := range []struct {
		workers int
		want    []int
	}{{1, []int{2}}, {3, nil}} {
		e := new(echo)
		c := e.start(t, run.workers, out)
		if mustRun(t, c, batch); !slices.Equal(e.lengths(), run.want) {
			t.Errorf("%d workers computed the lengths %v, want %v", run.workers, e.lengths(), run.want)
		}
		mustClose(t, c)
	}
}
