package laplace

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// curvature is the Hessian H = Σ λ·wwᵀ of some orthonormal rows w.
type curvature struct {
	values  []float64
	vectors kernel.Matrix
}

// parts are a vector's coordinates along the w, and the rest of it. Treating
// them apart keeps a large λ from cancelling digits.
type parts struct {
	curvature
	along   []float64
	outside []float32
}

func (c curvature) split(x []float32) parts {
	p := parts{c, make([]float64, len(c.values)), slices.Clone(x)}
	for range 2 { // the second pass removes the rounding error of the first
		for j := range p.along {
			along := float32(kernel.Dot(c.vectors.Row(j), p.outside))
			kernel.Axpy(-along, c.vectors.Row(j), p.outside)
			p.along[j] += float64(along)
		}
	}
	return p
}

// form returns xᵀ(H + shift·I)ᵖx.
func (p parts) form(shift, power float64) float64 {
	sum := kernel.Dot(p.outside, p.outside) * math.Pow(shift, power)
	for j, along := range p.along {
		sum += along * along * math.Pow(p.values[j]+shift, power)
	}
	return sum
}

// solve sets dst = (H + shift·I)⁻¹x.
func (p parts) solve(dst []float32, shift float64) {
	copy(dst, p.outside)
	kernel.Scale(float32(1/shift), dst)
	for j, along := range p.along {
		kernel.Axpy(float32(along/(p.values[j]+shift)), p.vectors.Row(j), dst)
	}
}

// shiftFor returns about the least shift, from 1, for which that solution is no
// longer than radius. Newton's method on 1/length approaches it from below.
func (p parts) shiftFor(radius float64) float64 {
	const slack = 1.01
	for shift := 1.0; ; {
		squared := p.form(shift, -2)
		excess := math.Sqrt(squared) / radius
		if !(excess > slack) {
			return shift
		}
		shift += (excess - 1) * squared / p.form(shift, -3)
	}
}
