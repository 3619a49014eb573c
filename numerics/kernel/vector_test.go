package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var vectorLengths = []int{0, 1, 15, 16, 17, 48, 100, vectorChunk + 37}

func TestVectorOperationsMatchTheirDefinition(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(7, 8))
		for _, n := range vectorLengths {
			x, y := newFenced(rng, 1, n).Row(0), newFenced(rng, 1, n)
			old, dot := slices.Clone(y.Row(0)), 0.0
			for i := range x {
				dot += float64(x[i]) * float64(old[i])
			}
			if got := Dot(x, old); !(math.Abs(got-dot) < 1e-10) {
				t.Errorf("Dot of %d values is %g, want %g", n, got, dot)
			}
			Axpy(3, x, y.Row(0))
			Scale(-0.5, y.Row(0))
			y.checkFence(t)
			for i, got := range y.Row(0) {
				if want := -0.5 * (old[i] + 3*x[i]); math.Abs(float64(got-want)) > 1e-6 {
					t.Fatalf("value %d of %d is %g, want %g", i, n, got, want)
				}
			}
		}
	})
}
