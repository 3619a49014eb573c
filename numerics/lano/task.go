package lano

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/numerics/lano/internal/graph"
	"github.com/sboed/sboed/numerics/laplace"
)

// The samples in a task. Test samples are dear: each has a whole Jacobian.
const (
	groupSize     = graph.Lanes
	testGroupSize = 4
)

// TaskKind says what a task's samples are for. Each kind has its own random streams.
type TaskKind int

// The kinds of task.
const (
	BasisTask TaskKind = iota
	TrainingTask
	ValidationTask
	TestTask
)

// streamKey sets this package's random streams apart from all others. The next
// key is a TaskKind or one of the uses below.
const streamKey = 0x6c616e6f

const (
	modeStream = 100 + iota
	weightStream
	shuffleStream
)

// Task is the work on a few samples. Its result depends only on its fields, the
// model and the bases.
type Task struct {
	Kind       TaskKind
	Seed       uint64
	Index      int // among the tasks of its kind
	Directions int // for training and validation
}

// Run does the task on a solver of a model with the given sizes. A BasisTask
// needs no bases. A draw that cannot be solved is no error: the result counts it.
func (t Task) Run(dims laplace.Dims, solver laplace.Solver, bases *Bases) ([]float32, error) {
	forExamples := (t.Kind == TrainingTask || t.Kind == ValidationTask) && t.Directions > 0 && t.Directions <= maxDirections
	if !forExamples && t.Kind != BasisTask && t.Kind != TestTask {
		return nil, fmt.Errorf("no task has kind %d and %d directions", t.Kind, t.Directions)
	}
	if t.Kind != BasisTask && !bases.fit(dims) {
		return nil, errors.New("the bases do not fit the model")
	}
	l := t.layout(dims, bases)
	s := sampler{dims, solver, bases, laplace.NewStream(t.Seed, streamKey, uint64(t.Kind), uint64(t.Index)), make([]error, l.draws)}
	result := l.newDraws()
	switch t.Kind {
	case BasisTask:
		s.sketch(result)
	case TestTask:
		s.testCases(result.rows)
	default:
		s.examples(result.rows, t.Directions)
	}
	return l.pack(result, s.failures), nil
}

func (t Task) layout(dims laplace.Dims, bases *Bases) layout {
	switch t.Kind {
	case BasisTask:
		return layout{draws: groupSize, width: dims.Parameters + dims.Outputs, shared: dims.Days*dims.Outputs + 1}
	case TestTask:
		return layout{draws: testGroupSize, width: bases.shape().testCaseLen()}
	default:
		return layout{draws: groupSize, width: (1 + t.Directions) * bases.shape().pairLen()}
	}
}

// Source does tasks on a model, in any order and anywhere.
type Source interface {
	Dims() laplace.Dims
	// Run returns the result of [Task.Run] for each task, in the order of tasks.
	Run(ctx context.Context, tasks []Task, bases *Bases) ([][]float32, error)
}

// Local returns a source that does its tasks on goroutines of this process.
func Local(model laplace.Model, workers int) Source { return local{model, max(workers, 1)} }

type local struct {
	laplace.Model
	workers int
}

func (l local) Run(ctx context.Context, tasks []Task, bases *Bases) ([][]float32, error) {
	results := make([][]float32, len(tasks))
	group, ctx := errgroup.WithContext(ctx)
	for worker := range min(l.workers, len(tasks)) {
		group.Go(func() (err error) {
			solver := l.NewSolver()
			for i := worker; i < len(tasks) && err == nil; i += l.workers {
				if err = ctx.Err(); err == nil {
					results[i], err = tasks[i].Run(l.Dims(), solver, bases)
				}
			}
			return err
		})
	}
	return results, group.Wait()
}
