package main

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

var weighted = []string{"weights"}

// splitKernels are the node-by-node parts of a step of the split scheme.
var splitKernels = kernelsOf(
	lanewise{name: "logistic", parameters: "dst, u, rate Field, l *Logistic", together: 4, formula: logistic},
	lanewise{
		name: "logisticTangent", parameters: "du, dm Field, rate, u []float32, l, change *Logistic",
		mayShare: reaction, together: 3, formula: logisticTangent,
	},
	lanewise{
		name: "logisticAdjoint", parameters: "w, dm Field, rate, u, weights []float32, l, sums *Logistic",
		mayShare: reaction, perNode: weighted, sums: 3, together: 3, formula: logisticAdjoint,
	},
	lanewise{
		name: "mix", parameters: "dst, x Field, y, weights []float32, factors *[2]PerLane",
		mayShare: []string{"y"}, perNode: weighted, formula: mix,
	},
	lanewise{
		name: "weightedDots", parameters: "x Field, y, weights []float32, sums *PerLane",
		mayShare: []string{"y"}, perNode: weighted, sums: 1, formula: weightedDots,
	},
)

// The fields of a Logistic.
const (
	time = iota
	survival
	crowding
)

// growth holds the terms of Logistic.slopes, in package kernel.
type growth struct{ u, present, exponent, full, a, crowded, inverse, factor, result simd.Vec }

// growthAt returns the terms up to full. They come in two parts so that the
// slopes fit in the registers of AVX2.
func growthAt(c cursor) (g growth) {
	g.u, g.present, g.exponent = exponentAt(c)
	g.full = c.Mul(g.u, c.coefficient("l", crowding))
	return g
}

func exponentAt(c cursor) (u, present, exponent simd.Vec) {
	const largestExponent, faintest = 60, 1e-15
	u = c.Max(c.load("u"), c.Constant(0))
	present = c.Div(u, c.Add(u, c.Constant(faintest)))
	return u, present, c.Min(c.Mul(c.Mul(c.load("rate"), present), c.coefficient("l", time)), c.Constant(largestExponent))
}

func (g growth) finished(c cursor) growth {
	g.a = decay(c.Func, g.exponent)
	g.crowded = c.MulSub(g.a, g.full, g.full)
	g.inverse = c.Div(c.Constant(1), c.Add(g.a, g.crowded))
	g.factor = c.Mul(g.inverse, c.coefficient("l", survival))
	g.result = c.Mul(g.factor, g.u)
	return g
}

// decay returns e⁻ˣ = 2ⁿ·eʳ for 0 ≤ x ≤ 60, in fewer steps than boundedExp.
func decay(f *simd.Func, x simd.Vec) simd.Vec {
	const shifter = 3 << 22 // adding it leaves a whole number in the lowest bits
	n := f.MulAdd(x, f.Constant(-math.Log2E), f.Constant(shifter))
	r := f.Sub(f.Mul(f.Sub(n, f.Constant(shifter)), f.Constant(-math.Ln2)), x)
	return f.TimesPowerOfTwo(polynomial(f, r, 0.008312525, 0.04189012, 0.1666712, 0.4999923, 1, 1), n)
}

// logisticSlopes returns the derivative in u, and those in the logarithms of
// the fields of the Logistic.
func logisticSlopes(c cursor) (inU simd.Vec, inLog []simd.Vec) {
	slopes := c.ofShared(func() []simd.Vec {
		g := growthAt(c)
		gain, isPositive := c.MulSub(g.exponent, g.full, g.exponent), c.Min(c.Mul(g.u, c.Constant(0x1p126)), c.Constant(1))
		withFading := c.Add(isPositive, c.MulSub(gain, g.present, gain))
		g = g.finished(c)
		atFixedRate := c.Mul(c.Mul(g.a, g.inverse), g.factor)
		inU, inTime := c.Mul(atFixedRate, withFading), c.Mul(atFixedRate, c.Mul(gain, g.u))
		return []simd.Vec{inU, inTime, g.result, c.Mul(c.Mul(g.result, c.Constant(-1)), c.Mul(g.inverse, g.crowded))}
	})
	return slopes[0], slopes[1:]
}

func logistic(c cursor) { c.store("dst", growthAt(c).finished(c).result) }

func logisticTangent(c cursor) {
	inU, inLog := logisticSlopes(c)
	sum := c.MulAdd(inLog[time], c.Add(c.load("dm"), c.coefficient("change", time)), c.Mul(inU, c.load("du")))
	sum = c.MulAdd(inLog[survival], c.coefficient("change", survival), sum)
	c.store("du", c.MulAdd(inLog[crowding], c.coefficient("change", crowding), sum))
}

func logisticAdjoint(c cursor) {
	inU, inLog := logisticSlopes(c)
	w := c.load("w")
	c.store("dm", c.MulAdd(inLog[time], w, c.load("dm")))
	c.store("w", c.Mul(inU, w))
	w = c.Mul(w, c.load("weights"))
	for i, slope := range inLog {
		c.addToTotal(i, slope, w)
	}
}

func mix(c cursor) {
	sum := c.MulAdd(c.load("x"), c.coefficient("factors", 0), c.Mul(c.load("y"), c.coefficient("factors", 1)))
	c.store("dst", c.Mul(c.load("weights"), sum))
}

func weightedDots(c cursor) {
	c.addToTotal(0, c.Mul(c.load("weights"), c.load("y")), c.load("x"))
}
