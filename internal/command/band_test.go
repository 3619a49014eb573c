package command

import (
	"math"
	"testing"

	"github.com/sboed/sboed/numerics/laplace"
)

func TestABandOfFewDrawsHoldsAsOftenAsItClaims(t *testing.T) {
	const trials = 4000
	rng, held := laplace.NewStream(1), 0.0
	for range trials {
		draws := make([]float64, 32)
		for i := range draws {
			draws[i] = rng.Float64()
		}
		band := bandOf(draws, tail)
		held += (band.High - band.Low) / trials
	}
	if math.Abs(held-0.9) > 0.005 {
		t.Errorf("it holds %v of further draws", held)
	}
}

func TestReadingsAreJudgedByTheirOwnDraws(t *testing.T) {
	rng := laplace.NewStream(2)
	// The first output is skewed, so that no mean and deviation describe it. The others move together.
	simulate := func() []float32 {
		shared := float32(rng.NormFloat64())
		return []float32{float32(math.Exp(rng.NormFloat64())), shared, shared, shared, shared}
	}
	var simulated [][]float32
	for range 1000 {
		simulated = append(simulated, simulate())
	}
	for reading, want := range map[float32]bool{0.05: false, 0.3: true, 4: true, 9: false} {
		if got := readingsInside(laplace.Observation{Outputs: []int{0}, Values: []float32{reading, 9, 9, 9, 9}}, simulated, tail); got != want {
			t.Errorf("a reading of %v: got %v", reading, got)
		}
	}
	inside := 0
	for range 200 {
		if readingsInside(laplace.Observation{Values: simulate()}, simulated, tail) {
			inside++
		}
	}
	if inside < 170 || inside > 192 {
		t.Errorf("%d of 200 true scans are inside", inside)
	}
}
