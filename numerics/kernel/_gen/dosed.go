package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

var dosedKernels = kernelsOf(
	lanewise{name: "dosed", parameters: "dst, u, rate Field, l *DosedLogistic", together: 3, formula: dosed},
	lanewise{
		name: "dosedTangent", parameters: "du, dm Field, rate, u []float32, l, change *DosedLogistic",
		mayShare: reaction, together: 2, formula: dosedTangent,
	},
	lanewise{
		name: "dosedAdjoint", parameters: "w, dm Field, rate, u, weights []float32, l, sums *DosedLogistic",
		mayShare: reaction, perNode: weighted, sums: leastCrowding, together: 2, formula: dosedAdjoint,
	},
)

// A DosedLogistic starts as a Logistic does, but has more terms of crowding.
const (
	crowdingTerms = 4
	leastCrowding = crowding + crowdingTerms
)

// dosedGrowth holds the terms of DosedLogistic.slopes, in package kernel.
type dosedGrowth struct{ u, present, quarter, y, a, q, filled, inverse, factor, result simd.Vec }

func dosedGrowthAt(c cursor) (g dosedGrowth) {
	var exponent simd.Vec
	g.u, g.present, exponent = exponentAt(c)
	g.quarter = c.Mul(exponent, c.Constant(0.25))
	g.y = decay(c.Func, g.quarter)
	square := c.Mul(g.y, g.y)
	g.a = c.Mul(square, square)
	g.q = c.Max(cubic(c, "l", g.y), c.coefficient("l", leastCrowding))
	g.filled = c.MulSub(g.y, g.u, g.u)
	g.inverse = c.Div(c.Constant(1), c.MulAdd(g.filled, g.q, g.a))
	g.factor = c.Mul(g.inverse, c.coefficient("l", survival))
	g.result = c.Mul(g.factor, g.u)
	return g
}

// cubic returns Σ Crowding[j]·yʲ.
func cubic(c cursor, of string, y simd.Vec) simd.Vec {
	sum := c.coefficient(of, crowding+crowdingTerms-1)
	for j := crowdingTerms - 2; j >= 0; j-- {
		sum = c.MulAdd(sum, y, c.coefficient(of, crowding+j))
	}
	return sum
}

// dosedSlopes returns the derivatives in u, log Time, log Survival and the cubic, and y.
func dosedSlopes(c cursor) (inU, inTime, inSurvival, inCubic, y simd.Vec) {
	s := c.ofShared(func() []simd.Vec {
		g := dosedGrowthAt(c)
		slope := c.MulAdd(c.Mul(c.coefficient("l", crowding+3), c.Constant(1.5)), g.y, c.coefficient("l", crowding+2))
		slope = c.MulAdd(c.Add(slope, slope), g.y, c.coefficient("l", crowding+1))
		fall := c.MulAdd(c.MulSub(g.u, g.q, c.Mul(g.filled, slope)), g.y, c.Mul(g.a, c.Constant(4)))
		perCell := c.Mul(g.factor, g.inverse)
		gain, isPositive := c.Mul(c.Mul(fall, g.quarter), perCell), c.Min(c.Mul(g.u, c.Constant(0x1p126)), c.Constant(1))
		inU := c.MulAdd(c.Mul(g.a, perCell), isPositive, c.Mul(c.MulSub(gain, g.present, gain), isPositive))
		return []simd.Vec{inU, c.Mul(gain, g.u), g.result, c.Mul(c.Mul(g.result, c.Constant(-1)), c.Mul(g.inverse, g.filled)), g.y}
	})
	return s[0], s[1], s[2], s[3], s[4]
}

func dosed(c cursor) { c.store("dst", dosedGrowthAt(c).result) }

func dosedTangent(c cursor) {
	inU, inTime, inSurvival, inCubic, y := dosedSlopes(c)
	sum := c.MulAdd(inTime, c.Add(c.load("dm"), c.coefficient("change", time)), c.Mul(inU, c.load("du")))
	sum = c.MulAdd(inSurvival, c.coefficient("change", survival), sum)
	c.store("du", c.MulAdd(inCubic, cubic(c, "change", y), sum))
}

func dosedAdjoint(c cursor) {
	inU, inTime, inSurvival, inCubic, y := dosedSlopes(c)
	w := c.load("w")
	c.store("dm", c.MulAdd(inTime, w, c.load("dm")))
	c.store("w", c.Mul(inU, w))
	w = c.Mul(w, c.load("weights"))
	c.addToTotal(time, inTime, w)
	c.addToTotal(survival, inSurvival, w)
	for j := range crowdingTerms {
		if c.addToTotal(crowding+j, inCubic, w); j < crowdingTerms-1 {
			w = c.Mul(w, y)
		}
	}
}
