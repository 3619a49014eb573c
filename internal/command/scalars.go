package command

import (
	"math"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
)

// describeScalars takes a Gaussian, and draws from the posterior itself if there are any.
func describeScalars(gaussian *laplace.Posterior, draws [][]float32, all []experiment.Scalar) map[string]result.Scalar {
	scalars := map[string]result.Scalar{}
	for _, s := range all {
		i := intervalOf(gaussian, draws, s)
		r := result.Scalar{Value: s.At(gaussian.MAP), Mean: i.Value, Low: i.Low, High: i.High}
		_, r.Std = s.Moments(s.Linear(gaussian.MAP), gaussian.DeviationAlong(s.Gradient))
		r.PriorMean, r.PriorStd = s.Prior()
		r.PriorCurve = s.PriorCurve()
		scalars[s.Name] = r
	}
	return scalars
}

func describeSpeeds(gaussian *laplace.Posterior, draws [][]float32, logarithms []experiment.Scalar) map[string]result.Interval {
	speeds := map[string]result.Interval{}
	for _, s := range logarithms {
		i := intervalOf(gaussian, draws, s)
		speeds[s.Name] = result.Interval{Value: math.Exp(i.Value), Low: math.Exp(i.Low), High: math.Exp(i.High)}
	}
	return speeds
}

// intervalOf returns a scalar's mean and its 95% interval.
func intervalOf(gaussian *laplace.Posterior, draws [][]float32, s experiment.Scalar) result.Interval {
	if draws == nil {
		centre, spread := s.Linear(gaussian.MAP), gaussian.DeviationAlong(s.Gradient)
		mean, _ := s.Moments(centre, spread)
		return result.Interval{Value: mean, Low: s.Of(centre - result.Z95*spread), High: s.Of(centre + result.Z95*spread)}
	}
	b := bandOf(each.Map(draws, s.At), 0.025)
	return result.Interval{Value: b.Mean, Low: b.Low, High: b.High}
}
