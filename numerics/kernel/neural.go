package kernel

import "math"

// Exp sets x = eˣ, with the exponent held within ±80.
func Exp(x []float32) {
	rest := inChunks(len(x), func(lo, hi int) { exp(x[lo:hi]) })
	expGo(x[rest:])
}

// Tanh sets value = tanh x, and slope and curvature to its first two derivatives.
func Tanh(value, slope, curvature, x []float32) {
	mustMatch(value, x)
	mustMatch(slope, x)
	mustMatch(curvature, x)
	rest := inChunks(len(x), func(lo, hi int) { tanh(value[lo:hi], slope[lo:hi], curvature[lo:hi], x[lo:hi]) })
	tanhGo(value[rest:], slope[rest:], curvature[rest:], x[rest:])
}

// Adam moves the running averages of a gradient and of its square towards g and
// g² at the given rates, and replaces g by mean/√square.
func Adam(g, mean, square []float32, meanRate, squareRate float32) {
	mustMatch(mean, g)
	mustMatch(square, g)
	rest := inChunks(len(g), func(lo, hi int) { adam(g[lo:hi], mean[lo:hi], square[lo:hi], meanRate, squareRate) })
	adamGo(g[rest:], mean[rest:], square[rest:], meanRate, squareRate)
}

// rootsOfTwo holds 2^(i/64).
var rootsOfTwo = func() (roots [64]float64) {
	for i := range roots {
		roots[i] = math.Exp2(float64(i) / 64)
	}
	return roots
}()

// shortExp returns eˣ = 2^(n/64)·eʳ to the precision of float32, for |x| ≤ 80.
func shortExp(x float32) float32 {
	const step, rounder = math.Ln2 / 64, 3 << 51 // adding which leaves a whole number in the low bits
	shifted := float64(x)*(1/step) + rounder
	n, r := math.Float64bits(shifted), float64(x)-(shifted-rounder)*step
	return float32(math.Float64frombits(math.Float64bits(rootsOfTwo[n%64])+n/64<<52) * (1 + r + r*r/2))
}

func boundedExp(x float32) float32 {
	if x < -80 {
		x = -80
	} else if x > 80 {
		x = 80
	}
	return shortExp(x)
}

func expGo(x []float32) {
	for i := range x {
		x[i] = boundedExp(x[i])
	}
}

func tanhGo(value, slope, curvature, x []float32) {
	for i := range x {
		t := 1 - 2/(boundedExp(2*x[i])+1)
		value[i], slope[i], curvature[i] = t, 1-t*t, -2*t*(1-t*t)
	}
}

func adamGo(g, mean, square []float32, meanRate, squareRate float32) {
	const floor = 1e-24 // keeps square positive
	for i := range g {
		mean[i] += meanRate * (g[i] - mean[i])
		square[i] += squareRate * (g[i]*g[i] + floor - square[i])
		g[i] = mean[i] / float32(math.Sqrt(float64(square[i])))
	}
}
