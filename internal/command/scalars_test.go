package command

import (
	"math"
	"testing"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestAScalarHasTheValueOfTheMAPPointAndTheIntervalOfTheDraws(t *testing.T) {
	gaussian := &laplace.Posterior{MAP: []float32{1}, Eigenvalues: []float64{3}, Eigenvectors: kernel.Identity(1)}
	rate := []experiment.Scalar{{Name: "rate", Mean: 10, Gradient: []float32{2}}}
	var draws [][]float32
	for i := range 999 {
		draws = append(draws, []float32{float32(i+1) / 1000})
	}
	near := func(got float64, want float64) bool { return math.Abs(got-want) < 1e-3 }
	if s := describeScalars(gaussian, draws, rate)["rate"]; s.Value != 12 || s.Std != 1 || !near(s.Mean, 11) || !near(s.Low, 10.05) || !near(s.High, 11.95) {
		t.Errorf("with draws: %+v", s)
	}
	if s := describeScalars(gaussian, nil, rate)["rate"]; s.Mean != 12 || !near(s.Low, 10.04) || !near(s.High, 13.96) || s.PriorStd != 2 {
		t.Errorf("without: %+v", s)
	}
}
