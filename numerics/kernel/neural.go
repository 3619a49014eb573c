package kernel

import "math"

// Exp sets x = eˣ, with the exponent held within ±80.
func Exp(x []float32) {
	for n := nextChunk(len(x)); n > 0; n = nextChunk(len(x)) {
		expChunk(&x[0], n)
		x = x[n:]
	}
	for i := range x {
		x[i] = boundedExp(x[i])
	}
}

func boundedExp(x float32) float32 { return float32(math.Exp(float64(max(-80, min(x, 80))))) }

// Tanh sets value = tanh x, and slope and curvature to its first two derivatives.
func Tanh(value, slope, curvature, x []float32) {
	mustMatch(value, x)
	mustMatch(slope, x)
	mustMatch(curvature, x)
	i := 0
	for n := nextChunk(len(x)); n > 0; n = nextChunk(len(x) - i) {
		tanhChunk(&value[i], &slope[i], &curvature[i], &x[i], n)
		i += n
	}
	for ; i < len(x); i++ {
		t := 1 - 2/(boundedExp(2*x[i])+1)
		value[i], slope[i], curvature[i] = t, 1-t*t, -2*t*(1-t*t)
	}
}

// Adam moves the running averages of a gradient and of its square towards g and
// g² at the given rates, and replaces g by mean/√square.
func Adam(g, mean, square []float32, meanRate, squareRate float32) {
	const floor = 1e-24 // keeps square positive
	mustMatch(mean, g)
	mustMatch(square, g)
	i := 0
	for n := nextChunk(len(g)); n > 0; n = nextChunk(len(g) - i) {
		adamChunk(&g[i], &mean[i], &square[i], meanRate, squareRate, n)
		i += n
	}
	for ; i < len(g); i++ {
		mean[i] += meanRate * (g[i] - mean[i])
		square[i] += squareRate * (g[i]*g[i] + floor - square[i])
		g[i] = mean[i] / float32(math.Sqrt(float64(square[i])))
	}
}
