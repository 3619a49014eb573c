package experiment

import (
	"context"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// varianceWeight returns VWVᵀ, for the experiment's W and the input basis V.
func (v *View) varianceWeight() kernel.Matrix {
	basis := v.Surrogate.InputBasis()
	products, weight := kernel.NewMatrix(basis.Rows, basis.Cols), kernel.NewMatrix(basis.Rows, basis.Rows)
	laplace.WeighVariance(v.Experiment.Model(NewErrand(context.Background())), basis, products)
	kernel.MulT(weight, basis, products)
	return weight
}

// weighted gives a surrogate the measure of variance that its experiment has.
type weighted struct {
	laplace.Model
	weight func() kernel.Matrix
}

func (w weighted) WeighVariance(directions, out kernel.Matrix) {
	kernel.Mul(out, directions, w.weight())
}

// through returns the goal as a function of a surrogate's output. A linear one
// then never touches the mesh.
func (g *Goal) through(s *lano.Surrogate) *Goal {
	if g == nil {
		return nil
	}
	basis, reduced := s.OutputBasis(), *g
	exact := func(output, gradient []float32) float64 {
		whole := kernel.NewMatrix(1, basis.Cols)
		value := g.Value(s.ExpandOutput(g.Day, output), whole.Data)
		kernel.MulT(kernel.View(1, basis.Rows, gradient), whole, basis)
		return value
	}
	if reduced.Value = exact; g.Linear {
		slope := make([]float32, basis.Rows)
		atZero := exact(make([]float32, basis.Rows), slope)
		reduced.Value = func(output, gradient []float32) float64 {
			copy(gradient, slope)
			return atZero + kernel.Dot(slope, output)
		}
	}
	return &reduced
}
