package laplace

import (
	"errors"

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

// WithGoal returns the model with a goal, which Options.Goal needs. Only [Observe]
// and [WithLink] may wrap the result, and the goal then still sees the whole outputs.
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
	switch s := solver.(type) {
	case *observedSolver:
		return goalSolverOf(s.solver)
	case *linkedSolver:
		return goalSolverOf(s.solver)
	case *goalSolver:
		return s
	}
	return nil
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

// addGoalVariances gives posteriors gᵀ(I + H)⁻¹g at their points of the solver,
// which are rows of v.search.open. It solves by CG, so no rank limits it.
func (v *searcher) addGoalVariances(posteriors []Posterior, rows []int) {
	s, gradients := &v.search, v.goal.gradients(v.dims.Parameters)
	s.cg.start(gradients, s.open, &v.guess, goalForcing)
	for _, row := range rows {
		s.cg.lanes[row].running = s.cg.lanes[row].size > 0
	}
	v.solveCG()
	for j, row := range rows {
		p := &posteriors[j]
		p.goalGradient = gradients.Row(row)
		if p.GoalVariance = -kernel.Dot(p.goalGradient, s.cg.solutions.Row(row)); !isFinite(p.GoalVariance + s.cg.lanes[row].size) {
			p.Stop, p.Err = Failed, errGoal
		}
	}
}
