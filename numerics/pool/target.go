package pool

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Target is what Value.Variance is that of.
type Target int

// The targets.
const (
	Nothing  Target = iota
	Unknowns        // trace(W·covariance), as for [laplace.Weighted]
	Goal            // the model's [laplace.Goal]
)

// coordinatesOf returns the numbers of a draw whose variances add up to the target's.
func (p *Pool) coordinatesOf(target Target) func(draw) []float64 {
	const largestGoal = 1e15 // its square fits a float32
	switch target {
	case Unknowns:
		root := p.weightRoot()
		return func(d draw) []float64 {
			z, x := make([]float64, len(d.z)), make([]float64, len(d.z))
			convert(z, d.z)
			mat.NewVecDense(len(x), x).MulVec(root, mat.NewVecDense(len(z), z))
			return x
		}
	case Goal:
		return func(d draw) []float64 { return []float64{min(max(d.Goal, -largestGoal), largestGoal)} }
	default:
		return func(draw) []float64 { return nil }
	}
}

// weightRoot returns R, where RᵀR is the model's W.
func (p *Pool) weightRoot() mat.Matrix {
	d := p.dims.Parameters
	weight, wide := kernel.NewMatrix(d, d), make([]float64, d*d)
	laplace.WeighVariance(p.source.Model(), kernel.Identity(d), weight)
	for i := range d {
		convert(wide[i*d:], weight.Row(i))
	}
	values, root := eigenpairs(mat.NewSymDense(d, wide))
	root.Apply(func(i, _ int, x float64) float64 { return x * math.Sqrt(max(values[i], 0)) }, root)
	return root
}

// PriorVariance returns that of [Unknowns] before any scan: the trace of W.
func (p *Pool) PriorVariance() float64 { return math.Pow(mat.Norm(p.weightRoot(), 2), 2) }
