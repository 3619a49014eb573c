package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// fenced is a random matrix inside a larger one of NaNs, which spoil the result
// if they are read and go missing if they are written.
type fenced struct {
	Matrix
	whole Matrix
}

func newFenced(rng *rand.Rand, rows, cols int) fenced {
	left := 1 + rng.IntN(17)
	whole := NewMatrix(rows+2, left+cols+1+rng.IntN(17))
	for i := range whole.Data {
		whole.Data[i] = float32(math.NaN())
	}
	inner := whole.RowRange(1, rows+1).ColRange(left, left+cols)
	for i := range rows {
		for j := range cols {
			inner.Row(i)[j] = 2*rng.Float32() - 1
		}
	}
	return fenced{inner, whole}
}

func (f fenced) checkFence(t *testing.T) {
	t.Helper()
	numbers := 0
	for _, value := range f.whole.Data {
		if !math.IsNaN(float64(value)) {
			numbers++
		}
	}
	if numbers != f.Rows*f.Cols {
		t.Fatalf("%d×%d: %d values are numbers", f.Rows, f.Cols, numbers)
	}
}

type productCase struct {
	name                string
	run                 func(c, a, b Matrix)
	flipA, flipB, added bool
}

var productCases = []productCase{
	{"Mul", Mul, false, false, false}, {"MulT", MulT, false, true, false}, {"TMul", TMul, true, false, false},
	{"AddMul", AddMul, false, false, true}, {"AddMulT", AddMulT, false, true, true}, {"AddTMul", AddTMul, true, false, true},
}

// flipIf swaps a pair of sizes or indices.
func flipIf(flip bool, i, j int) (int, int) {
	if flip {
		return j, i
	}
	return i, j
}

func (p productCase) check(t *testing.T, rng *rand.Rand, m, n, k int) {
	t.Helper()
	factor := func(flip bool, rows, cols int) (Matrix, func(i, j int) float64) {
		rows, cols = flipIf(flip, rows, cols)
		values := newFenced(rng, rows, cols)
		return values.Matrix, func(i, j int) float64 {
			i, j = flipIf(flip, i, j)
			return float64(values.Row(i)[j])
		}
	}
	a, left := factor(p.flipA, m, k)
	b, right := factor(p.flipB, k, n)
	c, before := newFenced(rng, m, n), NewMatrix(m, n)
	if p.added {
		before.CopyFrom(c.Matrix)
	}
	p.run(c.Matrix, a, b)
	c.checkFence(t)
	for i := range m {
		for j := range n {
			want := float64(before.Row(i)[j])
			for l := range k {
				want += left(i, l) * right(l, j)
			}
			if got := float64(c.Row(i)[j]); !(math.Abs(got-want) <= 2e-7*float64(k+1)) {
				t.Fatalf("%s %d×%d×%d: element (%d, %d) is %g, want %g", p.name, m, n, k, i, j, got, want)
			}
		}
	}
}

func TestProductsMatchTheirDefinition(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, p := range productCases {
			for range 120 {
				p.check(t, rng, rng.IntN(28), rng.IntN(80), rng.IntN(20))
			}
			p.check(t, rng, packFrom+1, 2*panelWidth+3, 2*panelDepth+5)
			p.check(t, rng, blockRows+7, 5, 3)
		}
	})
}

func TestRowsOfAProductDoNotDependOnEachOther(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		a, b := newFenced(rng, 53, 300), newFenced(rng, 300, 70)
		all, one := NewMatrix(53, 70), NewMatrix(1, 70)
		Mul(all, a.Matrix, b.Matrix)
		for i := range all.Rows {
			Mul(one, a.RowRange(i, i+1), b.Matrix)
			for j, value := range one.Data {
				if value != all.Row(i)[j] {
					t.Fatalf("element (%d, %d) is %g alone and %g in company", i, j, value, all.Row(i)[j])
				}
			}
		}
	})
}

func TestTransposeMovesEveryValue(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(5, 6))
		for trial := range 300 {
			limit := 40 + 300*(trial/290)
			src := newFenced(rng, rng.IntN(limit), rng.IntN(limit))
			dst := newFenced(rng, src.Cols, src.Rows)
			Transpose(dst.Matrix, src.Matrix)
			dst.checkFence(t)
			for i := range src.Rows {
				for j := range src.Cols {
					if dst.Row(j)[i] != src.Row(i)[j] {
						t.Fatalf("%d×%d: element (%d, %d) is misplaced", src.Rows, src.Cols, i, j)
					}
				}
			}
		}
	})
}

func TestWrongShapesPanic(t *testing.T) {
	square, wide := NewMatrix(4, 4), NewMatrix(4, 5)
	short := Matrix{Rows: 4, Cols: 4, Stride: 4, Data: make([]float32, 15)}
	for name, call := range map[string]func(){
		"product":    func() { Mul(square, wide, square) },
		"short data": func() { Mul(square, square, short) },
		"transpose":  func() { Transpose(wide, square) },
		"vectors":    func() { Axpy(1, square.Data, wide.Data) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func BenchmarkProducts(b *testing.B) {
	for _, shape := range [][3]int{{1, 64, 64}, {64, 16, 64}, {64, 64, 64}, {160, 128, 128}, {640, 64, 256}, {80, 80, 14003}, {80, 14003, 80}} {
		m, n, k := shape[0], shape[1], shape[2]
		for _, p := range productCases[:3] {
			b.Run(fmt.Sprintf("%s/%dx%dx%d", p.name, m, n, k), func(b *testing.B) {
				c, left, right := NewMatrix(m, n), NewMatrix(flipIf(p.flipA, m, k)), NewMatrix(flipIf(p.flipB, k, n))
				for b.Loop() {
					p.run(c, left, right)
				}
				b.ReportMetric(float64(2*m*n*k*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
	}
}

func BenchmarkTranspose(b *testing.B) {
	for _, shape := range [][2]int{{16, 14003}, {14003, 16}, {64, 128}} {
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			src, dst := NewMatrix(shape[0], shape[1]), NewMatrix(shape[1], shape[0])
			for b.Loop() {
				Transpose(dst, src)
			}
		})
	}
}
