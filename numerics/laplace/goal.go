package laplace

import (
	"errors"
	"math"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// goalForcing is the factor by which CG shrinks its residual for a goal's
// variance, whose error is the square of that.
const goalForcing = 0.01

var (
	errNoGoal = errors.New("the model has no goal")
	errGoal   = errors.New("the goal's gradient is not finite")
)

// Goal is a quantity to predict: a differentiable function of one day's outputs.
type Goal struct {
	Day int
	// Value returns the quantity, and sets gradient, which starts at zero, to its
	// derivative by each output. It is called from several goroutines.
	Value func(outputs, gradient []float32) float64
}

// WithGoal returns the model with a goal, which Options.Goal needs. Only
// [Observe] may wrap the result, and the goal then still sees the whole outputs.
func WithGoal(model Model, goal Goal) Model { return &aimed{Model: model, goal: goal} }

type aimed struct {
	Model
	goal Goal
}

func (a *aimed) WeighVariance(directions, out kernel.Matrix) {
	WeighVariance(a.Model, directions, out)
}

func (a *aimed) NewSolver() Solver {
	return &goalSolver{Solver: a.Model.NewSolver(), Goal: a.goal, weights: make(Series, a.Dims().Days)}
}

// goalSolver evaluates the goal at the points of each Forward that has its day.
type goalSolver struct {
	Solver
	Goal
	values  []float64
	weights Series // the derivative of each value by the outputs
}

// goalSolverOf returns the solver's goalSolver, or nil.
func goalSolverOf(solver Solver) *goalSolver {
	if observed, ok := solver.(*observedSolver); ok {
		return goalSolverOf(observed.solver)
	}
	goal, _ := solver.(*goalSolver)
	return goal
}

func (s *goalSolver) Forward(points kernel.Matrix, out Series) []error {
	failures := s.Solver.Forward(points, out)
	outputs, weights := out[s.Day], &s.weights[s.Day]
	weights.Reshape(outputs.Rows, outputs.Cols)
	weights.Clear()
	s.values = append(s.values[:0], make([]float64, outputs.Rows)...)
	for row := range s.values {
		if failures == nil || failures[row] == nil {
			s.values[row] = s.Value(outputs.Row(row), weights.Row(row))
		}
	}
	return failures
}

// gradients returns the goal's gradient by z at each point of the last Forward.
func (s *goalSolver) gradients(parameters int) kernel.Matrix {
	gradients := kernel.NewMatrix(len(s.values), parameters)
	s.Adjoint(EachPoint, s.weights, gradients)
	return gradients
}

// forward solves the model on the days of the problems, and on the goal's day if
// the options ask for the goal.
func (v *Inverter) forward(points kernel.Matrix, problems ...Data) (Series, []error) {
	if v.Goal && v.goal != nil {
		problems = append([]Data{{{Day: v.goal.Day}}}, problems...)
	}
	outputs := v.outputs.shaped(v.dims, points.Rows, problems...)
	return outputs, v.solver.Forward(points, outputs)
}

// addGoalVariances gives each summary gᵀ(I + H)⁻¹g at its point of the solver,
// and returns the gradients g. It solves by CG, so no rank limits it.
func (v *Inverter) addGoalVariances(problems []Data, summaries []Summary) kernel.Matrix {
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	s, gradients := &v.search, v.goal.gradients(v.dims.Parameters)
	s.open, v.problems = s.open[:0], append(v.problems[:0], problems...)
	for i := range problems {
		s.open = append(s.open, descent{problem: i})
	}
	s.cg.start(gradients, s.open, &v.guess, goalForcing)
	for i := range problems {
		s.cg.lanes[i].running = summaries[i].Stop != Failed && s.cg.lanes[i].size > 0
	}
	v.solveCG()
	for i := range summaries {
		summary := &summaries[i]
		summary.GoalVariance = -kernel.Dot(gradients.Row(i), s.cg.solutions.Row(i))
		if summary.Stop != Failed && !isFinite(summary.GoalVariance) {
			summary.Stop, summary.Err = Failed, errGoal
		}
	}
	return gradients
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
