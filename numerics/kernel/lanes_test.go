package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// fencedField returns random values with NaN on both sides, so that a kernel
// that strays spoils its result or the fence.
func fencedField(t *testing.T, rng *rand.Rand, length int) Field {
	t.Helper()
	values := slices.Repeat([]float32{float32(math.NaN())}, length+2*Lanes)
	for i := range length {
		values[Lanes+i] = 2*rng.Float32() - 1
	}
	t.Cleanup(func() {
		for _, x := range slices.Concat(values[:Lanes], values[Lanes+length:]) {
			if !math.IsNaN(float64(x)) {
				t.Error("a kernel wrote outside its field")
			}
		}
	})
	return values[Lanes : Lanes+length]
}

func expectSameField(t *testing.T, name string, got, want []float32) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= 1e-5*(1+math.Abs(float64(want[i])))) {
			t.Fatalf("%s: element %d is %v, want %v", name, i, got[i], want[i])
		}
	}
}

func TestLaneKernelsMatchTheirTwins(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, nodes := range []int{1, 7, nodesPerCall + 3} {
			field := func() Field { return fencedField(t, rng, nodes*Lanes) }
			got, want, a, b, c := field(), field(), field(), field(), field()

			Extrapolate(got, a, b, c)
			extrapolateGo(want, a, b, c)
			expectSameField(t, "Extrapolate", got, want)

			Grow(got, a, b, c)
			growGo(want, a, b, c)
			expectSameField(t, "Grow", got, want)

			var sums [2][Lanes]float32
			difference, size := SquaredNorms(a, b)
			addSquaresGo(&sums, a, b)
			expectSameField(t, "SquaredNorms", slices.Concat(difference[:], size[:]), slices.Concat(sums[0][:], sums[1][:]))

			shared := Reaction{Rate: fencedField(t, rng, nodes), U: fencedField(t, rng, nodes)}
			for _, r := range []Reaction{shared, {Rate: field(), U: field()}} {
				r.Tangent(got, a, b, c)
				growTangentGo(want, a, b, c, r.Rate, r.U)
				expectSameField(t, "Tangent", got, want)

				wantB, wantC := slices.Clone(b), slices.Clone(c)
				r.Adjoint(a, b, got, c)
				growAdjointGo(a, wantB, want, wantC, r.Rate, r.U)
				expectSameField(t, "Adjoint", slices.Concat(got, b, c), slices.Concat(want, wantB, wantC))
			}
		}
	})
}
