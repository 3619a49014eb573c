package command

import (
	"math"
	"testing"
)

func TestDice(t *testing.T) {
	a, b := []float64{1, 1, 0, 0}, []float64{1, 0, 1, 0}
	for name, c := range map[string]struct{ got, want float64 }{
		"equal weights": {dice(a, b, nil, 0.5), 0.5},
		"weighted":      {dice(a, b, []float64{3, 1, 1, 9}, 0.5), 0.75},
		"no tumour":     {dice(a, b, nil, 2), 1},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestNoisyBand(t *testing.T) {
	if got := noisyBand([]float64{10, 10}, 2, tail); got.Mean != 10 || math.Abs(got.High-13.2897) > 1e-3 || math.Abs(got.Low-6.7103) > 1e-3 {
		t.Errorf("noise alone: %+v", got)
	}
	var spread []float64
	for i := range 1001 {
		spread = append(spread, float64(i))
	}
	if got := noisyBand(spread, 1e-6, tail); math.Abs(got.Low-50) > 1 || math.Abs(got.High-950) > 1 {
		t.Errorf("draws alone: %+v", got)
	}
}
