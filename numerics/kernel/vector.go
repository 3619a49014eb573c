package kernel

// The assembly takes whole groups of values, and no more in one call than
// leaves the scheduler waiting for a fraction of a millisecond.
const (
	vectorGroup = 16
	vectorChunk = 1 << 16
)

// nextChunk returns how many of n values the next call of the assembly takes.
func nextChunk(n int) int {
	if active == plainGo {
		return 0
	}
	return min(n, vectorChunk) &^ (vectorGroup - 1)
}

func mustMatch(x, y []float32) {
	if len(x) != len(y) {
		panic("kernel: the lengths of two vectors do not agree")
	}
}

// Dot returns Σ x_i y_i, accumulated in float64.
func Dot(x, y []float32) float64 {
	mustMatch(x, y)
	var sum float64
	for n := nextChunk(len(x)); n > 0; n = nextChunk(len(x)) {
		sum += dotChunk(&x[0], &y[0], n)
		x, y = x[n:], y[n:]
	}
	for i := range x {
		sum += float64(x[i]) * float64(y[i])
	}
	return sum
}

// Axpy sets y += αx.
func Axpy(alpha float32, x, y []float32) {
	mustMatch(x, y)
	for n := nextChunk(len(x)); n > 0; n = nextChunk(len(x)) {
		axpyChunk(alpha, &x[0], &y[0], n)
		x, y = x[n:], y[n:]
	}
	for i := range x {
		y[i] += alpha * x[i]
	}
}

// Scale sets x = αx.
func Scale(alpha float32, x []float32) {
	for n := nextChunk(len(x)); n > 0; n = nextChunk(len(x)) {
		scaleChunk(alpha, &x[0], n)
		x = x[n:]
	}
	for i := range x {
		x[i] *= alpha
	}
}
