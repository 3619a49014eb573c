package fem_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
)

// dosedProblem has no drift, so that the growths between its doses are joined.
func dosedProblem(dim, divisions int) fem.Problem {
	p := treatedProblem(dim, divisions)
	p.Tumour.DriftVariance = 0
	return p
}

// An unknown drift at its mean changes nothing, but keeps each growth a move of its own.
func TestJoinedGrowthIsThatOfItsParts(t *testing.T) {
	joined := dosedProblem(2, 5)
	joined.Step = 1
	apart := joined
	apart.Tumour.DriftVariance = 0.1
	one, other := must(fem.New(joined)), must(fem.New(apart))
	if one.Moves() > other.Moves()/2 {
		t.Fatalf("%d moves of %d are left", one.Moves(), other.Moves())
	}
	for shift, limit := range map[float64]float64{-5: 1e-6, 0: 1e-6, 0.7: 1e-5, 2: 1e-3} {
		parameter := one.PriorMean()
		floats.AddConst(shift, parameter)
		got, want := slices.Concat(must(one.States(parameter))...), slices.Concat(must(other.States(parameter))...)
		expectBelow(t, fmt.Sprint("error with the log rate moved by ", shift), relativeError(got, want), limit)
	}
	joined.Radiotherapy.LogAlpha.Mean = 1
	for _, shift := range []float64{3, 4, 10} {
		parameter := one.PriorMean()
		floats.AddConst(shift, parameter)
		states := slices.Concat(must(must(one.Revised(joined)).States(parameter))...)
		expectBelow(t, "undershoot at a wild rate", min(slices.Min(states), 0), 0)
		expectBelow(t, "overshoot at a wild rate", max(slices.Max(states)-1, 0), 0)
	}
}
