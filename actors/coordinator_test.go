package actors

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/journal"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// executorFunc runs the task whose payload is a number.
type executorFunc func(ctx context.Context, i int) ([]byte, error)

func (f executorFunc) Execute(ctx context.Context, t *task.Task, _ task.Blobs) (*task.Result, error) {
	i, _ := strconv.Atoi(string(t.GetPayload()))
	payload, err := f(ctx, i)
	return &task.Result{Payload: payload}, err
}

// answerTo is large for every seventh task.
func answerTo(i int) []byte {
	if i%7 == 0 {
		return bytes.Repeat([]byte{byte(i)}, 2*journal.Large)
	}
	return []byte(strconv.Itoa(i))
}

func counting(calls *atomic.Int64) executorFunc {
	return func(_ context.Context, i int) ([]byte, error) {
		calls.Add(1)
		return answerTo(i), nil
	}
}

func configOf(workers int, f executorFunc) Config {
	return Config{Workers: workers, Revision: "1", NewExecutor: func() task.Executor { return f }}
}

func mustStart(tb testing.TB, config Config, out string) *Coordinator {
	tb.Helper()
	c, err := Start(config, out, nil)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { mustClose(tb, c) })
	return c
}

func mustClose(tb testing.TB, c *Coordinator) {
	tb.Helper()
	if err := c.Close(); err != nil {
		tb.Error(err)
	}
}

// checkedBatch fails unless it gets answerTo(0), answerTo(1), ... in order.
func checkedBatch(kind string, count int) Batch {
	next := 0
	return Batch{
		Label: kind, Count: count,
		Task: func(i int) *task.Task { return &task.Task{Kind: kind, Payload: []byte(strconv.Itoa(i))} },
		Deliver: func(i int, result *task.Result) error {
			if i != next || !bytes.Equal(result.GetPayload(), answerTo(i)) {
				return errors.New("wrong result or order at " + strconv.Itoa(next))
			}
			next++
			return nil
		},
	}
}

func mustRun(t *testing.T, c *Coordinator, batch Batch) {
	t.Helper()
	deliver, delivered := batch.Deliver, 0
	batch.Deliver = func(i int, result *task.Result) error { delivered++; return deliver(i, result) }
	if err := c.Run(t.Context(), batch); err != nil || delivered != batch.Count {
		t.Fatalf("delivered %d of %d: %v", delivered, batch.Count, err)
	}
}

func TestConcurrentBatchesDeliverInOrder(t *testing.T) {
	c := mustStart(t, configOf(8, func(_ context.Context, i int) ([]byte, error) {
		time.Sleep(rand.N(time.Millisecond))
		return answerTo(i), nil
	}), t.TempDir())
	var group errgroup.Group
	for _, count := range []int{0, 1, 50, 300} {
		group.Go(func() error { return c.Run(t.Context(), checkedBatch(strconv.Itoa(count), count)) })
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
}

func TestTasksAreMadeLazily(t *testing.T) {
	c := mustStart(t, configOf(1, counting(new(atomic.Int64))), t.TempDir())
	batch, made, enough := checkedBatch("vast", 1<<40), 0, errors.New("enough")
	makeTask := batch.Task
	batch.Task = func(i int) *task.Task { made++; return makeTask(i) }
	batch.Deliver = func(int, *task.Result) error { return enough }
	if err := c.Run(t.Context(), batch); !errors.Is(err, enough) || made > window {
		t.Errorf("made %d tasks before the first result, and ended with %v", made, err)
	}
}

func TestJournalServesOnlyTheSameWork(t *testing.T) {
	out := t.TempDir()
	computed := func(revision, kind string, count int) int64 {
		var calls atomic.Int64
		config := configOf(1, counting(&calls))
		config.Revision = revision
		c := mustStart(t, config, out)
		defer mustClose(t, c)
		mustRun(t, c, checkedBatch(kind, count))
		return calls.Load()
	}
	for _, run := range []struct {
		name, revision, kind string
		count                int
		want                 int64
	}{
		{"first", "1", "a", 20, 20}, {"same", "1", "a", 20, 0}, {"longer", "1", "a", 30, 10},
		{"other tasks", "1", "b", 5, 5}, {"other revision", "2", "a", 5, 5},
	} {
		if got := computed(run.revision, run.kind, run.count); got != run.want {
			t.Errorf("%s run computed %d tasks, want %d", run.name, got, run.want)
		}
	}

	large, _ := filepath.Glob(filepath.Join(out, "journal", "results", "*"))
	for _, path := range large {
		if err := os.Truncate(path, 100); err != nil {
			t.Fatal(err)
		}
	}
	if got := computed("1", "a", 30); got != 5 {
		t.Errorf("computed %d tasks after damage to the 5 large results", got)
	}
}

func TestResultLostInMidRunIsComputedAgain(t *testing.T) {
	out, calls, lost := t.TempDir(), new(atomic.Int64), make(chan struct{})
	c := mustStart(t, configOf(2, func(_ context.Context, i int) ([]byte, error) {
		if i == 1 {
			<-lost // so that result 7 waits in the journal
		}
		if i == 7 {
			calls.Add(1)
		}
		return answerTo(i), nil
	}), out)
	batch := checkedBatch("a", 8)
	path := filepath.Join(out, "journal", "results", task.Hash([]byte(batch.Task(7).Key("1"))))
	go func() {
		for os.Truncate(path, 100) != nil {
			time.Sleep(time.Millisecond)
		}
		close(lost)
	}()
	if mustRun(t, c, batch); calls.Load() < 2 {
		t.Errorf("computed %d times", calls.Load())
	}
}

func TestPanicReplacesTheExecutor(t *testing.T) {
	var executors atomic.Int64
	c := mustStart(t, Config{Workers: 1, NewExecutor: func() task.Executor {
		first := executors.Add(1) == 1
		return executorFunc(func(_ context.Context, i int) ([]byte, error) {
			if first && i == 3 {
				panic("corrupt workspace")
			}
			return answerTo(i), nil
		})
	}}, t.TempDir())
	mustRun(t, c, checkedBatch("a", 10))
	if executors.Load() != 2 {
		t.Errorf("made %d executors, want 2", executors.Load())
	}
}

func TestFailureEndsTheBatchButNotTheCoordinator(t *testing.T) {
	for cause, wantAttempts := range map[error]int64{errors.New("singular"): 3, fault.Inputf("singular"): 1} {
		var attempts atomic.Int64
		c := mustStart(t, configOf(2, func(_ context.Context, i int) ([]byte, error) {
			if i == 5 {
				attempts.Add(1)
				return nil, cause
			}
			return answerTo(i), nil
		}), t.TempDir())
		err := c.Run(t.Context(), checkedBatch("a", 10))
		if err == nil || !strings.HasPrefix(err.Error(), "a: task 5 ") || !strings.HasSuffix(err.Error(), "singular") ||
			fault.IsInput(err) != fault.IsInput(cause) || attempts.Load() != wantAttempts {
			t.Errorf("%v after %d attempts, want %d", err, attempts.Load(), wantAttempts)
		}
		mustRun(t, c, checkedBatch("b", 5))
	}
}

func TestCancellingABatchFreesItsWorkers(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := mustStart(t, configOf(1, func(running context.Context, i int) ([]byte, error) {
		if ctx.Err() == nil {
			cancel()
			<-running.Done()
		}
		return answerTo(i), running.Err()
	}), t.TempDir())
	if err := c.Run(ctx, checkedBatch("a", 1000)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
	mustRun(t, c, checkedBatch("b", 3))
}

// A solver that is cut short may well report a failed solve, and no error.
func TestResultOfARevokedTaskIsDropped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	worker := sampleActor{executor: counting(new(atomic.Int64))}
	if outcome := worker.work(&assignment{ctx: ctx}); outcome.GetEnding() != nil {
		t.Errorf("the outcome is %v", outcome)
	}
}

func TestWorkersThatFit(t *testing.T) {
	c := crew{asked: 64, available: 1000, reserved: 100}
	for _, need := range []struct {
		shared, each float64
		want         int
	}{{0, 0, 64}, {100, 1, 64}, {100, 100, 8}, {100, 900, 1}, {100, 901, 0}, {1001, 0, 0}} {
		if got := c.fitting(need.shared, need.each); got != need.want {
			t.Errorf("%+v: %d workers", need, got)
		}
	}
}

func TestOversizedTaskIsAnError(t *testing.T) {
	c := mustStart(t, configOf(1, counting(new(atomic.Int64))), t.TempDir())
	err := c.Run(t.Context(), Batch{Count: 1, Task: func(int) *task.Task { return &task.Task{Payload: make([]byte, maxTask)} }})
	if err == nil || !strings.Contains(err.Error(), "belong in blobs") {
		t.Errorf("got %v", err)
	}
}

func TestBlobLastsUntilItsLastRelease(t *testing.T) {
	c := mustStart(t, Config{}, t.TempDir())
	hash := c.Put([]byte("stage"))
	c.Put([]byte("stage"))
	for _, wanted := range []bool{true, false} {
		c.Release(hash)
		if _, err := c.store.Get(t.Context(), hash); (err == nil) != wanted {
			t.Errorf("got %v from a blob that is still wanted: %v", err, wanted)
		}
	}
}

func TestClockIgnoresPauses(t *testing.T) {
	start := time.Now()
	c := clock{last: start}
	c.advance(start.Add(tickInterval))
	if got := c.advance(start.Add(time.Hour)); got != 6*tickInterval {
		t.Errorf("clock shows %v after a tick and a pause of an hour", got)
	}
}

// BenchmarkBatch is the latency of a batch of two empty tasks, journal included.
func BenchmarkBatch(b *testing.B) {
	c := mustStart(b, configOf(2, func(context.Context, int) ([]byte, error) { return nil, nil }), b.TempDir())
	for n := 0; b.Loop(); n++ {
		batch := checkedBatch(strconv.Itoa(n), 2)
		batch.Deliver = func(int, *task.Result) error { return nil }
		if err := c.Run(b.Context(), batch); err != nil {
			b.Fatal(err)
		}
	}
}
