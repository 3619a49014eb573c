package sampler

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// A ridge is traced at one batch of knots, so many deviations to either side.
	traceReach = 4
	// Tracing ends when no slope near the middle changes by more than traced.
	mostTracings, traced = 6, 0.5
)

var knots = floats.Span(make([]float64, kernel.Lanes), -traceReach, traceReach)

// curve is a smooth function through the knots, which goes straight on beyond them.
type curve struct{ spline *interp.PiecewiseCubic }

// newCurve returns the one with these slopes that passes through the origin.
func newCurve(slopes []float64) curve {
	var ofSlopes interp.NotAKnotCubic
	_ = ofSlopes.Fit(knots, slopes) // which fails only for knots that do not ascend
	heights := make([]float64, len(knots))
	for k := 1; k < len(knots); k++ { // by Simpson's rule
		heights[k] = heights[k-1] + (knots[k]-knots[k-1])*(slopes[k-1]+4*ofSlopes.Predict((knots[k-1]+knots[k])/2)+slopes[k])/6
	}
	c := curve{new(interp.PiecewiseCubic)}
	c.spline.FitWithDerivatives(knots, heights, slopes)
	floats.AddConst(-c.offset(0), heights)
	c.spline.FitWithDerivatives(knots, heights, slopes)
	return c
}

func (c curve) slope(xi float64) float64 { return c.spline.PredictDerivative(within(xi)) }

func (c curve) offset(xi float64) float64 {
	return c.spline.Predict(within(xi)) + c.slope(xi)*(xi-within(xi))
}

// within takes NaN to the first knot, since a spline has no value there.
func within(xi float64) float64 {
	if !(xi > -traceReach) {
		return -traceReach
	}
	return min(xi, traceReach)
}

// trace finds a bend's curve by Picard's iteration. At each knot, the ridge has the slope s for
// which the cost is flattest along + s·across.
func (m *metric) trace(objective laplace.Objective, b bend) curve {
	directions := kernel.NewMatrix(2, len(m.anchor))
	copy(directions.Row(0), b.along)
	copy(directions.Row(1), b.across)
	m.scale(directions, -0.5)
	along, across := directions.Row(0), directions.Row(1)
	slopes, points := make([]float64, len(knots)), kernel.NewMatrix(len(knots), len(m.anchor))
	c := newCurve(slopes)
	for range mostTracings {
		lost := make([]bool, len(knots))
		for k, xi := range knots {
			point := points.Row(k)
			copy(point, m.anchor)
			kernel.Axpy(float32(xi), along, point)
			if kernel.Axpy(float32(c.offset(xi)), across, point); !isNear(point, m.anchor) {
				lost[k] = true
				copy(point, m.anchor)
			}
		}
		mixed, pure := objective.Curvatures(points, along, across)
		change := 0.0
		for distance := range knots { // outward, so that a knot that is lost can follow its neighbour
			k, inward := len(knots)/2+distance/2, -1
			if distance%2 == 1 {
				k, inward = len(knots)-1-k, 1
			}
			slope := -mixed[k] / pure[k]
			if lost[k] || math.IsNaN(slope) {
				slope = slopes[k+inward]
			}
			change, slopes[k] = max(change, math.Abs(slope-slopes[k])*math.Exp(-knots[k]*knots[k]/4)), slope
		}
		if c = newCurve(slopes); change <= traced {
			break
		}
	}
	return c
}
