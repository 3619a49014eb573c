package kernel

// The assembly takes whole groups of values, and no more in one call than
// leaves the scheduler waiting for a fraction of a millisecond.
const (
	vectorGroup = 16
	vectorChunk = 1 << 16
)

// inChunks calls a kernel for the whole groups among n values, and returns
// where the rest begins. That is left to the twin.
func inChunks(n int, call func(lo, hi int)) (rest int) {
	rest = n &^ (vectorGroup - 1)
	for lo := 0; lo < rest; lo += vectorChunk {
		call(lo, min(lo+vectorChunk, rest))
	}
	return rest
}

func mustMatch(x, y []float32) {
	if len(x) != len(y) {
		panic("kernel: the lengths of two vectors do not agree")
	}
}

// Dot returns Σ x_i y_i, accumulated in float64.
func Dot(x, y []float32) (sum float64) {
	mustMatch(x, y)
	rest := inChunks(len(x), func(lo, hi int) { sum += dot(x[lo:hi], y[lo:hi]) })
	for i := rest; i < len(x); i++ {
		sum += float64(x[i]) * float64(y[i])
	}
	return sum
}

// Axpy sets y += αx.
func Axpy(alpha float32, x, y []float32) {
	mustMatch(x, y)
	rest := inChunks(len(x), func(lo, hi int) { axpy(alpha, x[lo:hi], y[lo:hi]) })
	axpyGo(alpha, x[rest:], y[rest:])
}

// Scale sets x = αx.
func Scale(alpha float32, x []float32) {
	rest := inChunks(len(x), func(lo, hi int) { scale(alpha, x[lo:hi]) })
	scaleGo(alpha, x[rest:])
}

// dotGo keeps two sums, so that an addition need not wait for the one before.
func dotGo(x, y []float32) float64 {
	var even, odd float64
	for i := 1; i < len(x); i += 2 {
		even += float64(x[i-1]) * float64(y[i-1])
		odd += float64(x[i]) * float64(y[i])
	}
	return even + odd
}

func axpyGo(alpha float32, x, y []float32) {
	for i := range y[:len(x)] {
		y[i] += alpha * x[i]
	}
}

func scaleGo(alpha float32, x []float32) {
	for i := range x {
		x[i] *= alpha
	}
}
