package experiment

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/numerics/kernel"
)

// Scalar is a number that rises with a linear function of the whitened parameter: Warp(Mean + Gradient·z).
type Scalar struct {
	Name     string
	Mean     float64
	Gradient []float32
	Warp     func(linear float64) float64 // nil leaves it as it is
}

// At returns the scalar at z.
func (s Scalar) At(z []float32) float64 { return s.Of(s.Linear(z)) }

// Linear returns its linear function at z.
func (s Scalar) Linear(z []float32) float64 { return s.Mean + kernel.Dot(s.Gradient, z) }

// Of returns the scalar for a value of its linear function.
func (s Scalar) Of(linear float64) float64 {
	if s.Warp == nil {
		return linear
	}
	return s.Warp(linear)
}

// Moments returns those of the scalar, where its linear function is N(centre, spread²).
func (s Scalar) Moments(centre, spread float64) (mean, std float64) {
	if s.Warp == nil {
		return centre, spread
	}
	return Moments(func(z float64) float64 { return s.Warp(centre + spread*z) })
}

// Prior returns the scalar's moments before any scan.
func (s Scalar) Prior() (mean, std float64) {
	return s.Moments(s.Mean, math.Sqrt(kernel.Dot(s.Gradient, s.Gradient)))
}

// PriorCurve returns some values of a warped scalar, each with its prior density. It is nil without a warp.
func (s Scalar) PriorCurve() (curve [][2]float64) {
	const reach, step = 3.25, 0.125
	spread := math.Sqrt(kernel.Dot(s.Gradient, s.Gradient))
	for z := -reach; z < reach && s.Warp != nil; z += step {
		from, to := s.Warp(s.Mean+spread*z), s.Warp(s.Mean+spread*(z+step))
		curve = append(curve, [2]float64{(from + to) / 2, (distuv.UnitNormal.CDF(z+step) - distuv.UnitNormal.CDF(z)) / (to - from)})
	}
	return curve
}

// Moments returns those of a smooth function of a standard normal, by the trapezoid rule.
func Moments(f func(z float64) float64) (mean, std float64) {
	const reach, step = 8, 0.25
	var values, weights []float64
	for z := -float64(reach); z <= reach; z += step {
		values, weights = append(values, f(z)), append(weights, distuv.UnitNormal.Prob(z))
	}
	return stat.PopMeanStdDev(values, weights)
}
