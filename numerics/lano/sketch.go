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
}

func sketchLen(d laplace.Dims) int { return d.Days*d.Outputs + groupSize*(d.Parameters+d.Outputs) }

func viewSketch(d laplace.Dims, values slab) sketch {
	return sketch{values.cut(d.Days, d.Outputs), values.cut(groupSize, d.Parameters), values.cut(groupSize, d.Outputs)}
}

func (s sampler) sketch() ([]float32, error) {
	result := make([]float32, sketchLen(s.dims))
	out := viewSketch(s.dims, result)
	points, states, probes := s.normals(groupSize, s.dims.Parameters), s.newSeries(groupSize), s.newSeries(groupSize)
	if err := s.forward(points, states, func(int, int) {}); err != nil {
		return nil, err
	}
	signs := make([]float32, groupSize)
	for day, y := range states {
		weight := dayWeight(centre(y, out.means.Row(day)))
		fillSigns(s.rng, probes[day].Data, weight)
		fillSigns(s.rng, signs, weight)
		for i, sign := range signs {
			kernel.Axpy(sign, y.Row(i), out.outputs.Row(i))
		}
	}
	adjoint := func(from, to int) {
		s.solver.Adjoint(laplace.EachPoint, rowRange(probes, from, to), out.inputs.RowRange(from, to))
	}
	if s.dims.Batch < groupSize { // the solver no longer holds all the points
		return result, s.forward(points, states, adjoint)
	}
	adjoint(0, groupSize)
	return result, nil
}

// centre moves the mean of the rows into mean, and returns their total variance.
func centre(rows kernel.Matrix, mean []float32) float64 {
	for i := range rows.Rows {
		kernel.Axpy(1/float32(rows.Rows), rows.Row(i), mean)
	}
	for i := range rows.Rows {
		kernel.Axpy(-1, mean, rows.Row(i))
	}
	return squaredNorm(rows.Data) / float64(rows.Rows)
}

// dayWeight keeps the days that vary most from taking every mode.
func dayWeight(variance float64) float32 {
	return float32(math.Pow(variance+negligible, -0.25))
}
