package fem_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// sweptCases start from a spike, on which rules differ most. Their first unknown is a log D,
// and from −3 to 3 it takes their one step through every convex rule and two series.
func sweptCases() map[string]fem.Problem {
	cases := map[string]fem.Problem{"one group": splitProblem(2, 6), "three groups": dosedProblem(2, 6)}
	for name, p := range cases {
		p.Initial = make([]float64, len(p.Initial))
		p.Initial[22], p.Step, p.Days = 1, 16, []float64{0.9}
		for i := range p.Regions {
			p.Regions[i].LogDiffusion -= 2
		}
		p.Regions[0].LogDiffusion, p.Regions[0].LogDiffusionVariance = -1.3, 0.25
		cases[name] = p
	}
	return cases
}

// A search and a sampler need a cost that is smooth in D. Along a fine sweep, each
// change of ½‖y‖² must be the integral of its gradient, which a jump would not be.
func TestCostIsSmoothInDiffusion(t *testing.T) {
	const h = 1. / 512
	for name, p := range sweptCases() {
		model := must(fem.New(p))
		dims, solver := model.Dims(), model.NewSolver()
		points, back := kernel.NewMatrix(kernel.Lanes, dims.Parameters), kernel.NewMatrix(kernel.Lanes, dims.Parameters)
		directions, shared := kernel.NewMatrix(kernel.Lanes, dims.Parameters), kernel.NewMatrix(1, dims.Parameters)
		outputs, changes := dims.NewSeries(kernel.Lanes, dims.AllDays()), dims.NewSeries(kernel.Lanes, dims.AllDays())
		var costs, slopes, disagreements []float64
		for first := -3.0; first < 3; first += kernel.Lanes * h {
			for lane := range kernel.Lanes {
				points.Row(lane)[dims.Outputs], directions.Row(lane)[dims.Outputs] = float32(first+float64(lane)*h), 1
			}
			solver.Forward(points, outputs)
			solver.Adjoint(laplace.EachPoint, outputs, back)
			solver.Tangent(laplace.EachPoint, directions, changes)
			solver.Adjoint(0, laplace.Series{outputs[0].RowRange(0, 1)}, shared)
			for lane := range kernel.Lanes {
				y, slope := outputs[0].Row(lane), float64(back.Row(lane)[dims.Outputs])
				costs, slopes = append(costs, kernel.Dot(y, y)/2), append(slopes, slope)
				disagreements = append(disagreements, (kernel.Dot(y, changes[0].Row(lane))-slope)/kernel.Dot(y, y))
			}
			disagreements = append(disagreements, float64(shared.Data[dims.Outputs]-back.Data[dims.Outputs])/(2*costs[len(costs)-kernel.Lanes]))
		}
		jump := 0.0
		for i := 1; i < len(costs); i++ {
			jump = max(jump, math.Abs(costs[i]-costs[i-1]-h*(slopes[i]+slopes[i-1])/2)/(2*costs[i]))
		}
		expectBelow(t, fmt.Sprint(name, ": largest jump, over the state's norm"), jump, 1e-6)
		expectBelow(t, fmt.Sprint(name, ": disagreement of the derivatives"), floats.Norm(disagreements, math.Inf(1)), 1e-5)
	}
}
