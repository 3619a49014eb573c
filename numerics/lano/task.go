package lano

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/numerics/kernel"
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
// needs no bases. A solve that fails is an error.
func (t Task) Run(dims laplace.Dims, solver laplace.Solver, bases *Bases) ([]float32, error) {
	if t.Kind != BasisTask && !bases.fit(dims) {
		return nil, errors.New("the bases do not fit the model")
	}
	s := sampler{dims, solver, bases, laplace.NewStream(t.Seed, streamKey, uint64(t.Kind), uint64(t.Index))}
	switch {
	case t.Kind == BasisTask:
		return s.sketch()
	case t.Kind == TestTask:
		return s.testCases()
	case (t.Kind == TrainingTask || t.Kind == ValidationTask) && t.Directions > 0 && t.Directions <= maxDirections:
		return s.examples(t.Directions)
	default:
		return nil, fmt.Errorf("no task has kind %d and %d directions", t.Kind, t.Directions)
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

// sampler does one task.
type sampler struct {
	dims   laplace.Dims
	solver laplace.Solver
	bases  *Bases
	rng    *rand.Rand
}

func (s sampler) normals(rows, cols int) kernel.Matrix {
	m := kernel.NewMatrix(rows, cols)
	laplace.FillNormal(s.rng, m.Data)
	return m
}

// fillSigns overwrites x with independent draws of ±size.
func fillSigns(rng *rand.Rand, x []float32, size float32) {
	var bits uint64
	for i := range x {
		if i%64 == 0 {
			bits = rng.Uint64()
		}
		x[i] = math.Float32frombits(math.Float32bits(size) ^ uint32(bits>>(i%64))<<31)
	}
}

func (s sampler) newSeries(rows int) laplace.Series { return s.dims.NewSeries(rows, s.dims.AllDays()) }

// forward solves the points a batch at a time, and calls differentiate while
// the solver holds rows from, …, to−1.
func (s sampler) forward(points kernel.Matrix, out laplace.Series, differentiate func(from, to int)) error {
	for from := 0; from < points.Rows; from += s.dims.Batch {
		to := min(from+s.dims.Batch, points.Rows)
		for _, err := range s.solver.Forward(points.RowRange(from, to), rowRange(out, from, to)) {
			if err != nil {
				return fmt.Errorf("a sample of the prior could not be solved: %w", err)
			}
		}
		differentiate(from, to)
	}
	return nil
}

func rowRange(series laplace.Series, from, to int) laplace.Series {
	part := make(laplace.Series, len(series))
	for day, m := range series {
		part[day] = m.RowRange(from, to)
	}
	return part
}

// slab cuts consecutive matrices from the result of a task.
type slab []float32

func (s *slab) cut(rows, cols int) kernel.Matrix {
	m := kernel.View(rows, cols, *s)
	*s = (*s)[rows*cols:]
	return m
}

func squaredNorm(x []float32) float64 { return kernel.Dot(x, x) }
