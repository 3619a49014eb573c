package tasks

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// twentyDesigns has more than a batch of them.
const twentyDesigns = `
mesh = { builtin = "brain", resolution = 1.0 }
regions.gray = { tag = 1, log_diffusion = -1, log_growth_mean = -0.8, log_growth_variance = 0.07, correlation_length = 6 }
regions.white = { tag = 2, log_diffusion = -0.3, log_growth_mean = -0.8, log_growth_variance = 0.07, correlation_length = 12 }
initial = { center = [9, 7], radius = 1.5, sharpness = 2 }
time = { end = 3, step = 0.5 }
observation = { noise_variance = 0.004 }
design = { candidates = [0.5, 1, 1.5, 2, 2.5, 3], scans = 3, samples = 2, rank = 6 }
`

type countedExecutor struct {
	task.Executor
	scored *atomic.Int64
}

func (e countedExecutor) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	if t.GetKind() == scoreKind {
		e.scored.Add(1)
	}
	return e.Executor.Execute(ctx, t, blobs)
}

// plan returns that of twentyDesigns, by executors that wrap makes of real ones.
func plan(t *testing.T, workers int, options design.Options, wrap func(task.Executor) task.Executor) *design.Plan {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "study.toml")
	must(os.WriteFile(path, []byte(twentyDesigns), 0o600))
	s, err := study.Load(path, tables.Read)
	must(err)
	kinds := experiment.Kinds{new(tumour.Kind)}
	definition, err := kinds.Define(t.Context(), s, experiment.Setup{Days: s.Candidates})
	must(err)
	cache := NewCache(kinds)
	coordinator, err := actors.Start(actors.Config{Workers: workers, NewExecutor: func() task.Executor { return wrap(cache.NewExecutor()) }}, t.TempDir(), nil)
	must(err)
	defer coordinator.Close()
	dispatcher, err := NewDispatcher(t.Context(), coordinator, cache, definition, s.Rank)
	must(err)
	options.Scans, options.Samples, options.Rank = s.Scans, s.Samples, s.Rank
	found, err := design.Planner{Options: options, Evaluator: dispatcher}.Plan(t.Context(), nil)
	must(err)
	return found
}

// planOn returns a plan, and how many tasks scored it.
func planOn(t *testing.T, workers int, options design.Options) (*design.Plan, int64) {
	t.Helper()
	scored := new(atomic.Int64)
	found := plan(t, workers, options, func(e task.Executor) task.Executor { return countedExecutor{e, scored} })
	return found, scored.Load()
}

// endingContext ends when it has been asked so many times.
type endingContext struct {
	context.Context
	left *int
}

func (c endingContext) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

// revokedExecutor has each task revoked after its third solve, and then does it whole.
type revokedExecutor struct {
	task.Executor
	t *testing.T
}

func (e revokedExecutor) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	if _, err := e.Executor.Execute(endingContext{ctx, new(3)}, t, blobs); t.GetKind() == scoreKind && !errors.Is(err, context.Canceled) {
		e.t.Errorf("a revoked task gave %v", err)
	}
	return e.Executor.Execute(ctx, t, blobs)
}

func TestRevokedTaskStopsBetweenSolvesAndLeavesNoTrace(t *testing.T) {
	want, _ := planOn(t, 1, design.Options{})
	got := plan(t, 1, design.Options{}, func(e task.Executor) task.Executor { return revokedExecutor{e, t} })
	if !reflect.DeepEqual(got.Ranking, want.Ranking) {
		t.Error("the plan differs after revoked tasks")
	}
}

func TestSplitTasksGiveTheSameDigits(t *testing.T) {
	for _, options := range []design.Options{{}, {Estimator: design.Importance, InnerSamples: 4}, {Criterion: design.AOptimal}} {
		whole, tasks := planOn(t, 1, options)
		split, parts := planOn(t, 4, options)
		if !reflect.DeepEqual(whole.Ranking, split.Ranking) || tasks != 2 || parts != 4 {
			t.Errorf("%+v: %d tasks found\n%+v\nand %d found\n%+v", options, tasks, whole.Ranking, parts, split.Ranking)
		}
	}
}

func TestPartsKeepEachDesignInItsBatch(t *testing.T) {
	designs := slices.Repeat([]design.Design{{Days: []int{0}}}, 70)
	sizes := func(most int) (sizes []int) {
		for _, part := range (block{designs: designs}).parts(most, 16, 0) {
			sizes = append(sizes, len(part.designs))
		}
		return sizes
	}
	for most, want := range map[int][]int{1: {70}, 2: {48, 22}, 3: {32, 32, 6}, 99: {16, 16, 16, 16, 6}} {
		if got := sizes(most); !slices.Equal(got, want) {
			t.Errorf("at most %d parts: %v, want %v", most, got, want)
		}
	}
	if designs[3] = (design.Design{}); sizes(2) != nil {
		t.Error("a block was cut after a design that takes no place in a batch")
	}
}

func TestJoinedScoresAreThoseOfTheWhole(t *testing.T) {
	scores := []design.Score{{InformationGain: 1}, {Stop: laplace.Failed, Err: os.ErrClosed}, {Stop: laplace.Failed, Err: os.ErrExist}, {InformationGain: 2}}
	var payloads [][]byte
	for part := range slices.Chunk(scores, 1) {
		payloads = append(payloads, marshal(encodeScores(part)))
	}
	var joined wire.Scores
	if payload, err := joinScores(payloads); err != nil || proto.Unmarshal(payload, &joined) != nil || !proto.Equal(&joined, encodeScores(scores)) {
		t.Errorf("joined %v, %v", &joined, err)
	}
}
