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
	slope   *rule // z times the derivative in z
	terms   *expansion
	blend   *blend // or nil
}

// expansion is a rule as Σ weights[k]·Yₖ, whose slope is Σ slopes[k]·zYₖ. Its stages
// make powers of E or Chebyshev's polynomials, and have no ofFirst.
type expansion struct {
	stages          []stage
	weights, slopes []float64
}

type stage struct{ ofLast, ofEarlier, ofFirst, ofFlow float32 }

// idle is the stage of a lane that waits for others.
var idle = stage{ofLast: 1}

// resting is the rule of a lane that waits for a whole step.
var resting = &rule{slope: &rule{}}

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
	// eulerReach is the stiffness that one Euler step takes. It keeps signs up
	// to 2, but there it no longer damps the roughest mode.
	eulerReach = 1.7
	// seriesTolerance bounds the error of the series in every mode.
	seriesTolerance = 1e-5
	// largestStiffness takes a series of 3,000 stages.
	largestStiffness = 1e6
)

// convexShapes give the rules of 3 to 10 stages. Each cuts the step into the
// most parts for which a mean of the results of fewest, fewest+1 and stages
// Euler steps is of third order.
var convexShapes = []convexShape{
	{3, 0, 1}, {4, 1, 2}, {5, 1, 2.6506291}, {6, 2, 3.5183923}, {7, 2, 4.2879097}, {8, 3, 5.1071475}, {9, 4, 6}, {10, 4, 6.7852935},
}

type convexShape struct {
	stages, fewest int
	parts          float64
}

func (c convexShape) reach() float64 { return eulerReach * c.parts }

// rules holds the rules made so far, by the stiffness that each takes. The
// stiffness of a step is h times the largest eigenvalue.
type rules map[float64]*rule

// covering returns the cheapest rule for a step.
func (known rules) covering(stiffness float64) *rule {
	for _, shape := range convexShapes {
		if reach := shape.reach(); stiffness <= reach {
			if known[reach] == nil {
				known[reach] = shape.rule()
			}
			return known[reach]
		}
	}
	reach := seriesReach(stiffness)
	if known[reach] == nil {
		known[reach] = seriesRule(reach, seriesTolerance)
	}
	return known[reach]
}

// rule returns Σ pₖEᵏ, where E = 1 + z/parts is an Euler step. For eᶻ, k would
// have Poisson's distribution, and p has its first moments. As no pₖ is
// negative, the rule keeps any bounds that E keeps.
func (c convexShape) rule() *rule { return c.ruleOf(c.coefficients()) }

func (c convexShape) coefficients() []float64 {
	p, counts := make([]float64, c.stages+1), [3]float64{float64(c.fewest), float64(c.fewest + 1), float64(c.stages)}
	for i := 1; i < 3; i++ {
		k, a, b := counts[i], counts[(i+1)%3], counts[(i+2)%3]
		share := (c.parts + (c.parts-a)*(c.parts-b)) / ((k - a) * (k - b))
		p[int(k)] = math.Round(share*0x1p23) / 0x1p23 // so that sums are exact in float32
	}
	p[c.fewest] = 1 - floats.Sum(p)
	return p
}

func (c convexShape) ruleOf(p []float64) *rule {
	return &rule{stages: c.horner(p), slope: &rule{stages: append(c.horner(c.derivative(p)), stage{ofFlow: 1})}, terms: c.expand(p)}
}

func (c convexShape) expand(p []float64) *expansion {
	return &expansion{slices.Repeat([]stage{{ofLast: 1, ofFlow: float32(1 / c.parts)}}, len(p)-1), p, c.derivative(p)}
}

// derivative returns that in z of a polynomial in E.
func (c convexShape) derivative(p []float64) []float64 {
	derivative := make([]float64, len(p)-1)
	for k := range derivative {
		derivative[k] = float64(k+1) * p[k+1] / c.parts
	}
	return derivative
}

// horner returns the stages of a polynomial in E.
func (c convexShape) horner(coefficients []float64) (stages []stage) {
	ofLast := coefficients[len(coefficients)-1]
	for _, next := range slices.Backward(coefficients[:len(coefficients)-1]) {
		stages, ofLast = append(stages, stage{ofLast: float32(ofLast), ofFirst: float32(next), ofFlow: float32(ofLast / c.parts)}), 1
	}
	return stages
}
