package command

import (
	"math"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// describeScalars takes a Gaussian, and draws from the posterior itself if there are any.
func describeScalars(gaussian *laplace.Posterior, draws [][]float32, all []experiment.Scalar) map[string]result.Scalar {
	scalars := map[string]result.Scalar{}
	for _, s := range all {
		i := intervalOf(gaussian, draws, s)
		scalars[s.Name] = result.Scalar{
			Value: s.At(gaussian.MAP), Std: gaussian.DeviationAlong(s.Gradient), Mean: i.Value, Low: i.Low, High: i.High,
			PriorMean: s.Mean, PriorStd: math.Sqrt(kernel.Dot(s.Gradient, s.Gradient)),
		}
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
		mean, reach := s.At(gaussian.MAP), result.Z95*gaussian.DeviationAlong(s.Gradient)
		return result.Interval{Value: mean, Low: mean - reach, High: mean + reach}
	}
	b := bandOf(each.Map(draws, s.At), 0.025)
	return result.Interval{Value: b.Mean, Low: b.Low, High: b.High}
}
