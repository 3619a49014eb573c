package experiment

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Errand is the task that one worker's solvers serve at the moment. The worker
// overwrites it for each task.
type Errand struct {
	Context context.Context
	Usage   *task.Usage
	// Broken is set by a solver that failed through no fault of the parameter, so
	// that the task is tried again and its result is not kept.
	Broken error
	// Borrowed is what its solvers hold until the task ends, or nil.
	Borrowed io.Closer
}

// NewErrand returns an errand for solves outside any task.
func NewErrand(ctx context.Context) *Errand { return &Errand{Context: ctx, Usage: new(task.Usage)} }

// Err returns why the errand's results are void, or nil.
func (e *Errand) Err() error { return cmp.Or(e.Context.Err(), e.Broken) }

// Finish gives back what was borrowed, and returns Err. It may be called again.
func (e *Errand) Finish() error {
	if borrowed := e.Borrowed; borrowed != nil {
		e.Borrowed = nil
		e.Broken = cmp.Or(borrowed.Close(), e.Broken)
	}
	return e.Err()
}

// stoppable is a model whose solves fail at once when their results are void,
// which soon ends any search.
type stoppable struct {
	laplace.Model
	errand *Errand
}

func (s stoppable) WeighVariance(directions, out kernel.Matrix) {
	laplace.WeighVariance(s.Model, directions, out)
}

func (s stoppable) NewSolver() laplace.Solver { return stoppableSolver{s.Model.NewSolver(), s.errand} }

type stoppableSolver struct {
	laplace.Solver
	errand *Errand
}

func (s stoppableSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	if err := s.errand.Err(); err != nil {
		return slices.Repeat([]error{err}, points.Rows)
	}
	return s.Solver.Forward(points, out)
}

func (s stoppableSolver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	if s.errand.Err() == nil {
		s.Solver.Tangent(at, directions, out)
		return
	}
	for _, day := range out {
		day.Clear()
	}
}

func (s stoppableSolver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	if s.errand.Err() == nil {
		s.Solver.Adjoint(at, weights, out)
		return
	}
	out.Clear()
}
