package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// iterationTolerance bounds the relative error of iterated in every mode.
const iterationTolerance = 1e-4

// iterated is a matrix N + K, with N diagonal, that is inverted by Chebyshev's
// iteration. The number of iterations is fixed, so the result is exactly linear,
// and it takes no memory beyond the matrix.
type iterated struct {
	*sparse.Symmetric
	inverseDiagonal diagonal
	flow            *flow // −N⁻¹K
}

// chebyshevIterations returns how many iterations serve eigenvalues from 1 to
// 1 + stiffness.
func chebyshevIterations(stiffness float64) int {
	return int(math.Ceil(math.Acosh(1/iterationTolerance) / math.Acosh(1+2/max(stiffness, 1))))
}

func (it *iterated) solve(x []float64) {
	field := inEveryLane(x)
	it.newSolver()(field)
	copy(x, laneOf(field, 0, len(x)))
}

func (it *iterated) newSolver() func(kernel.Field) {
	now, before := kernel.NewField(len(it.inverseDiagonal)), kernel.NewField(len(it.inverseDiagonal))
	products := pipeline{flow: it.flow}
	radius := max(it.flow.stiffness, 1) / 2
	radius *= 1 + 1e-7*radius // room for the rounding of ofResidual, which is about 2/radius
	centre, iterations := 1+radius, chebyshevIterations(2*radius)
	return func(b kernel.Field) {
		kernel.Mix(now, it.inverseDiagonal, kernel.Everywhere(float32(1/centre)), b, none, b)
		it.inverseDiagonal.Apply(b, b)
		clear(before)
		weight := 2.0
		for k := 2; k <= iterations; k++ {
			// x ← ω(x + residual/centre) + (1−ω)·before. The residual's factor is
			// taken from the rounded others, or their rounding would bias x.
			weight = 1 / (1 - weight*radius*radius/(4*centre*centre))
			ofNow, ofBefore := float32(weight*(1-1/centre)), float32(1-weight)
			ofResidual := float32(1 - float64(ofNow) - float64(ofBefore))
			next := before
			if k == iterations {
				next = b
			}
			stage := products.add(next, now, before, b)
			stage.X, stage.Y, stage.Z = kernel.Everywhere(ofNow), kernel.Everywhere(ofBefore), kernel.Everywhere(ofResidual)
			stage.Groups[0], now, before = stage.Z, before, now
		}
		products.finish()
	}
}
