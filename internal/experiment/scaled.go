package experiment

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// scaled is a model whose outputs are multiplied by a number.
type scaled struct {
	laplace.Model
	by float32
}

func (s scaled) WeighVariance(directions, out kernel.Matrix) {
	laplace.WeighVariance(s.Model, directions, out)
}

func (s scaled) NewSolver() laplace.Solver { return scaledSolver{s.Model.NewSolver(), s.by} }

type scaledSolver struct {
	laplace.Solver
	by float32
}

func (s scaledSolver) scale(matrices ...kernel.Matrix) {
	for _, m := range matrices {
		for i := range m.Rows {
			kernel.Scale(s.by, m.Row(i))
		}
	}
}

func (s scaledSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	defer s.scale(out...)
	return s.Solver.Forward(points, out)
}

func (s scaledSolver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	s.Solver.Tangent(at, directions, out)
	s.scale(out...)
}

func (s scaledSolver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	s.Solver.Adjoint(at, weights, out)
	s.scale(out)
}

// scaled returns the same goal for a model that is scaled so.
func (g *Goal) scaled(by float32) laplace.Goal {
	return laplace.Goal{Day: g.Day, Value: func(output, gradient []float32) float64 {
		defer kernel.Scale(1/by, gradient)
		return g.Value(times(1/by, output), gradient)
	}}
}

// times returns factor·values, which for a factor of 1 is values itself.
func times(factor float32, values []float32) []float32 {
	if factor == 1 {
		return values
	}
	product := slices.Clone(values)
	kernel.Scale(factor, product)
	return product
}
