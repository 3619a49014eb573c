package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func checkClose(t *testing.T, name string, got float32, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Fatalf("%s is %g, want %g", name, got, want)
	}
}

func TestExpIsAccurateAndBounded(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		x := newFenced(rand.New(rand.NewPCG(1, 1)), 1, 1001)
		Scale(100, x.Row(0))
		old := slices.Clone(x.Row(0))
		Exp(x.Row(0))
		x.checkFence(t)
		for i, got := range x.Row(0) {
			want := math.Exp(max(-80, min(float64(old[i]), 80)))
			checkClose(t, "exp", got, want, 4e-7*want)
		}
		Exp(x.whole.Row(0))
		if !math.IsNaN(float64(x.whole.Row(0)[0])) {
			t.Error("a NaN became a number")
		}
	})
}

func TestTanhMatchesFiniteDifferences(t *testing.T) {
	f := math.Tanh
	atEveryLevel(t, func(t *testing.T) {
		const h = 1e-3
		m := newFenced(rand.New(rand.NewPCG(1, 2)), 4, 1001)
		Scale(12, m.Row(3))
		Tanh(m.Row(0), m.Row(1), m.Row(2), m.Row(3))
		m.checkFence(t)
		for i, in := range m.Row(3) {
			x := float64(in)
			checkClose(t, "value", m.Row(0)[i], f(x), 3e-6)
			checkClose(t, "slope", m.Row(1)[i], (f(x+h)-f(x-h))/(2*h), 3e-6)
			checkClose(t, "curvature", m.Row(2)[i], (f(x+h)-2*f(x)+f(x-h))/(h*h), 3e-6)
		}
	})
}

func TestAdamMatchesItsDefinition(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		m, old := newFenced(rand.New(rand.NewPCG(1, 3)), 3, 53), NewMatrix(3, 53)
		for i := range m.Cols {
			m.Row(2)[i] += 2
		}
		old.CopyFrom(m.Matrix)
		Adam(m.Row(0), m.Row(1), m.Row(2), 0.25, 0.125)
		m.checkFence(t)
		for i, g := range old.Row(0) {
			mean, square := float64(0.75*old.Row(1)[i]+0.25*g), float64(0.875*old.Row(2)[i]+0.125*g*g)
			checkClose(t, "mean", m.Row(1)[i], mean, 1e-6)
			checkClose(t, "square", m.Row(2)[i], square, 1e-6)
			checkClose(t, "direction", m.Row(0)[i], mean/math.Sqrt(square), 1e-6)
		}
	})
}

func TestAddProductsRepeatsAndSums(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 4))
		for trial := range 400 {
			rows, cols := 1+rng.IntN(9), 16*(1+rng.IntN(4))
			if trial%100 == 0 {
				rows += vectorChunk / cols
			}
			operand := func(widths ...int) fenced {
				return newFenced(rng, []int{1, rows}[rng.IntN(2)], widths[rng.IntN(len(widths))])
			}
			dst, x, y := operand(16, cols), operand(16, cols), operand(1, 16, cols)
			want := NewMatrix(dst.Rows, dst.Cols)
			want.CopyFrom(dst.Matrix)
			at := func(m Matrix, i, j int) *float32 { return &m.Row(i % m.Rows)[j%m.Cols] }
			for i := range max(dst.Rows, x.Rows, y.Rows) {
				for j := range max(dst.Cols, x.Cols, y.Cols) {
					*at(want, i, j) += *at(x.Matrix, i, j) * *at(y.Matrix, i, j)
				}
			}
			AddProducts(dst.Matrix, x.Matrix, y.Matrix)
			dst.checkFence(t)
			for i := range dst.Rows {
				for j, got := range dst.Row(i) {
					checkClose(t, "product", got, float64(want.Row(i)[j]), 2e-6*float64(rows))
				}
			}
		}
	})
}
