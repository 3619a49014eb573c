package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

// series returns values whose neighbours have the given correlation.
func series(seed uint64, count int, deviation, correlation float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	values := []float64{deviation * random.NormFloat64()}
	for len(values) < count {
		values = append(values, correlation*values[len(values)-1]+deviation*math.Sqrt(1-correlation*correlation)*random.NormFloat64())
	}
	return values
}

func TestFactorIsTheVarianceOfLongSums(t *testing.T) {
	for _, c := range []struct{ deviation, correlation, tolerance float64 }{{1, 0, 0.05}, {0.2, 0, 0.05}, {1, 0.5, 0.25}, {3, 0.8, 0.25}} {
		const seeds = 20
		mean := 0.0
		for seed := range uint64(seeds) {
			mean += Factor(Runs([][]float64{series(seed, 4096, c.deviation, c.correlation)}), 0) / seeds
		}
		if want := c.deviation * c.deviation * (1 + c.correlation) / (1 - c.correlation); math.Abs(mean/want-1) > c.tolerance {
			t.Errorf("%+v: got %.3g, want %.3g", c, mean, want)
		}
	}
}

func TestFactorAllowsForWhatTheFitAbsorbed(t *testing.T) {
	if got := Factor([][]float64{{1, -1, 1, -1, 1, -1}}, 2); got != 1.5 {
		t.Errorf("got %v", got)
	}
	if got := Factor([][]float64{{0, 0}}, 1); got != leastFactor {
		t.Errorf("without noise: got %v", got)
	}
}

func TestUnexplainedLooksThroughWhiteNoise(t *testing.T) {
	for _, c := range []struct{ deviation, miss, least, most float64 }{{0, 0.57, 0.569, 0.571}, {1, 0, 0, 0}, {3, 0, 0, 0}, {1, 0.6, 0.5, 0.62}} {
		residuals := series(1, 10_000, c.deviation, 0)
		scan := append([]float64(nil), residuals...)
		for i := range 500 {
			scan[i], residuals[i] = scan[i]+8, residuals[i]+8*c.miss
		}
		if got := Unexplained(residuals, scan); got < c.least || got > c.most {
			t.Errorf("%+v: got %.3f", c, got)
		}
	}
}

func TestAMissRaisesTheNoiseOnlyBeyondChance(t *testing.T) {
	for deviations, want := range map[float64]float64{0: 2, -2.5: 2, math.NaN(): 2, 4: 32, -5: 50, math.Inf(1): 200} {
		if got := AfterMiss(2, deviations); got != want {
			t.Errorf("after a miss of %v deviations: got %v, want %v", deviations, got, want)
		}
	}
}
