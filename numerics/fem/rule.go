package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rule is an explicit step of diffusion: a polynomial in z = hL that stands for
// eᶻ. From Y₀ = u, each stage makes
//
//	Yₖ₊₁ = ofLast·Yₖ + ofEarlier·Yₖ₋₁ + ofFirst·Y₀ + ofFlow·zYₖ.
//
// The result is the last Y, or Σ weights[k]·Yₖ if there are weights.
type rule struct {
	stages  []stage
	weights []float32
}

type stage struct{ ofLast, ofEarlier, ofFirst, ofFlow float32 }

// idle is the stage of a lane that waits for others.
var idle = stage{ofLast: 1}

func (r *rule) stage(k int) stage {
	if k < len(r.stages) {
		return r.stages[k]
	}
	return idle
}

func (r *rule) weight(k int) float32 {
	switch {
	case k < len(r.weights):
		return r.weights[k]
	case r.weights == nil && k == len(r.stages):
		return 1
	}
	return 0
}

const (
	// eulerReach is the stiffness that one Euler stage takes. It keeps signs up
	// to 2, but there it no longer damps the roughest mode.
	eulerReach = 1.6
	// convexReach is the stiffness beyond which the series has fewer stages.
	convexReach = 8 * eulerReach
	// seriesTolerance bounds the error of the series in every mode.
	seriesTolerance = 1e-5
	// largestStiffness takes a series of 3,000 stages.
	largestStiffness = 1e6
)

// rules holds the rules made so far, by the stiffness that each takes. The
// stiffness of a step is h times the largest eigenvalue.
type rules map[float64]*rule

// covering returns the cheapest rule for a step. Lanes whose stiffness is below
// usual share one, so that the state is smooth in D where the prior expects it.
func (known rules) covering(stiffness, usual float64) *rule {
	reach, build := eulerReach*max(math.Ceil(max(stiffness, usual)/eulerReach), 1), convexRule
	if reach > convexReach {
		reach, build = math.Exp2(math.Ceil(2*math.Log2(max(stiffness, convexReach)))/2), seriesRule
	}
	if known[reach] == nil {
		known[reach] = build(reach)
	}
	return known[reach]
}

// convexRule is the second-order method that averages u with the result of some
// Euler steps. With two it is Heun's. It keeps any bounds that Euler's keeps.
func convexRule(reach float64) *rule {
	parts := float32(math.Round(reach / eulerReach))
	last := parts / (parts + 1)
	stages := slices.Repeat([]stage{{ofLast: 1, ofFlow: 1 / parts}}, int(parts))
	return &rule{stages: append(stages, stage{ofLast: last, ofFirst: 1 - last, ofFlow: last / parts})}
}

// seriesRule is Chebyshev's series of eᶻ from −reach to 0. Its weights are the
// Bessel functions Iₖ(reach/2), found by their recurrence from above.
func seriesRule(reach float64) *rule {
	weights := make([]float64, int(6*math.Sqrt(reach))+12)
	weights[len(weights)-2] = 1e-100
	for k := len(weights) - 2; k > 0; k-- {
		weights[k-1] = weights[k+1] + 4*float64(k)/reach*weights[k]
	}
	weights[0] /= 2
	for spare := seriesTolerance / 2 * floats.Sum(weights); weights[len(weights)-1] < spare; {
		spare, weights = spare-weights[len(weights)-1], weights[:len(weights)-1]
	}
	floats.Scale(1/floats.Sum(weights), weights)
	stages := slices.Repeat([]stage{{ofLast: 2, ofEarlier: -1, ofFlow: float32(4 / reach)}}, len(weights)-1)
	stages[0] = stage{ofLast: 1, ofFlow: float32(2 / reach)}
	return &rule{stages: stages, weights: narrow(weights)}
}
