package lano

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// sketch is the result of a BasisTask. With independent signs ξ, a sample gives the rows
//
//	Σ_k w_k ∇G_kᵀ ξ_k  and  Σ_k w_k ξ_k (G_k − ȳ_k),
//
// whose covariances are Σ_k w_k² E[∇G_kᵀ∇G_k] and Σ_k w_k² Cov G_k. So their
// principal components are the derivative-informed input modes and the output
// modes, at the price of one forward and one adjoint solve a sample.
type sketch struct {
	means           kernel.Matrix // ȳ_k of these samples, by day
	inputs, outputs kernel.Matrix // by sample
	unweighted      []float32     // one number, by which the first covariance is about that with w = 1
}

func viewSketch(dims laplace.Dims, d draws) sketch {
	means := kernel.View(dims.Days, dims.Outputs, d.shared)
	return sketch{means, d.rows.ColRange(0, dims.Parameters), d.rows.ColRange(dims.Parameters, d.rows.Cols), d.shared[len(means.Data):]}
}

func (s sampler) sketch(result draws) {
	out := viewSketch(s.dims, result)
	points, states, probes := s.normals(groupSize, s.dims.Parameters), s.newSeries(groupSize), s.newSeries(groupSize)
	s.forward(points, states, func(int, int) {})
	signs := make([]float32, groupSize)
	plain, weighted := negligible, negligible
	for day, y := range states {
		variance := centre(s.solvedRows(y), out.means.Row(day))
		weight := dayWeight(variance, inputBalance)
		plain, weighted = plain+variance, weighted+float64(weight*weight)*variance
		fillSigns(s.rng, probes[day].Data, weight)
		fillSigns(s.rng, signs, dayWeight(variance, outputBalance))
		for i, sign := range signs {
			kernel.Axpy(sign, y.Row(i), out.outputs.Row(i))
		}
	}
	out.unweighted[0] = float32(plain / weighted)
	gradients := kernel.NewMatrix(groupSize, s.dims.Parameters)
	adjoint := func(from, to int) {
		s.solver.Adjoint(laplace.EachPoint, rowRange(probes, from, to), gradients.RowRange(from, to))
	}
	if s.dims.Batch < groupSize { // the solver no longer holds all the points
		s.forward(points, states, adjoint)
	} else if s.anySolved(0, groupSize) {
		adjoint(0, groupSize)
	}
	out.inputs.CopyFrom(gradients)
}

// centre moves the mean of the rows into mean, and returns their total variance.
func centre(rows [][]float32, mean []float32) (variance float64) {
	for _, row := range rows {
		kernel.Axpy(1/float32(len(rows)), row, mean)
	}
	for _, row := range rows {
		kernel.Axpy(-1, mean, row)
		variance += squaredNorm(row) / float64(len(rows))
	}
	return variance
}

// A balance of 0 would let the days that vary most take every mode, and one of ½
// would count all days alike. The early days' small, sharp states need more output modes.
const inputBalance, outputBalance = 0.25, 0.33

func dayWeight(variance, balance float64) float32 {
	return float32(math.Pow(variance+negligible, -balance))
}
