package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func seriesReach(stiffness float64) float64 { return math.Exp2(math.Ceil(4*math.Log2(stiffness)) / 4) }

// seriesRule is the series of eᶻ in Chebyshev's Tₖ(t), t = 1 + 2z/reach. Its weights
// are the Bessel functions Iₖ(reach/2), found by their recurrence from above.
func seriesRule(reach, tolerance float64) *rule {
	weights := make([]float64, int(6*math.Sqrt(reach))+12)
	weights[len(weights)-2] = 1e-100
	for k := len(weights) - 2; k > 0; k-- {
		weights[k-1] = weights[k+1] + 4*float64(k)/reach*weights[k]
	}
	weights[0] /= 2
	for spare := tolerance / 2 * floats.Sum(weights); weights[len(weights)-1] < spare; {
		spare, weights = spare-weights[len(weights)-1], weights[:len(weights)-1]
	}
	floats.Scale(1/floats.Sum(weights), weights)

	// (t − 1)·Tₖ′ = k·(Tₖ − 2Tₖ₋₁ + 2Tₖ₋₂ − … ± T₀)
	slopes, alternating := make([]float64, len(weights)), 0.0
	for k, weight := range slices.Backward(weights) {
		slopes[k] = float64(k)*weight - float64(min(k+1, 2))*alternating
		alternating = float64(k)*weight - alternating
	}
	stages := slices.Repeat([]stage{{ofLast: 2, ofEarlier: -1, ofFlow: float32(4 / reach)}}, len(weights)-1)
	stages[0] = stage{ofLast: 1, ofFlow: float32(2 / reach)}
	return &rule{stages: stages, weights: narrow(weights), slope: &rule{stages: stages, weights: narrow(slopes)}, terms: &expansion{stages, weights, seriesDerivative(weights, reach)}}
}

// seriesDerivative returns the weights of the derivative in z.
func seriesDerivative(weights []float64, reach float64) []float64 {
	derivative := make([]float64, len(weights)+1)
	for k := len(weights) - 1; k > 0; k-- {
		derivative[k-1] = derivative[k+1] + 4*float64(k)/reach*weights[k]
	}
	derivative[0] /= 2
	return derivative[:len(weights)-1]
}
