package noise

import (
	"math"
	"testing"
)

func TestFieldFactorFollowsTheDataWhereThereAreAny(t *testing.T) {
	// So many readings of the field without noise, whose mean square is given.
	readings := func(count, square float64) func(float64) float64 {
		return func(factor float64) float64 { return -count / 2 * (math.Log(factor) + square/factor) }
	}
	for _, c := range []struct{ count, square, want float64 }{{0, 1, 1}, {200, 0.05, 0.05}, {200, 1e-6, flattest}, {200, 4, 4}} {
		if got := FieldFactor(readings(c.count, c.square)); !(math.Abs(got/c.want-1) <= 0.05) {
			t.Errorf("%+v gives %g", c, got)
		}
	}
}
