package laplace_test

import (
	"math"
	"testing"

	"github.com/sboed/sboed/numerics/laplace"
)

// With y = 30·(z₀ + Σ c·z_i²), the data pin the sum and say little of the z_i. For
// y = 0 the MAP point is zero, but z₀ has the mean −Σ c, to first order in c.
func TestRecentreFindsTheMeanOfASkewedPosterior(t *testing.T) {
	for _, n := range []int{11, 301} {
		c := 0.1 / float64(n-1)
		model := laplace.Explicit{Parameters: n, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
			y[0], jacobian[0][0] = 30*z[0], 30
			for i := 1; i < n; i++ {
				y[0], jacobian[0][i] = y[0]+30*c*z[i]*z[i], 60*c*z[i]
			}
			return nil
		}}
		inverter, data := laplace.NewInverter(model, laplace.Options{Rank: 4}), laplace.Data{{Values: []float32{0}}}
		p := inverter.Fit(data)
		mean := inverter.Recentre(p, data)
		if mean.Stop != laplace.Converged || p.MAP[0] != 0 || math.Abs(float64(mean.MAP[0])+0.1) > 0.005 || mean.InformationGain() != p.InformationGain() {
			t.Errorf("%d parameters: %v at %g, from %g", n, mean.Stop, mean.MAP[0], p.MAP[0])
		}
	}
}

func TestASearchFromItsAnswerTakesNoStep(t *testing.T) {
	inverter := laplace.NewInverter(logistic, laplace.Options{Rank: 3})
	_, data := simulate(inverter, 3, 1)
	first := inverter.Fit(data)
	if again := inverter.FitFrom(first.MAP, data); first.NewtonIterations == 0 || again.NewtonIterations > 0 || again.InformationGain() != first.InformationGain() {
		t.Errorf("%+v, and then %+v", first.Summary, again.Summary)
	}
}

// Finite differences give such derivatives. No step helps near the MAP point.
func TestASearchWithWrongDerivativesStopsSoon(t *testing.T) {
	for bias, want := range map[float64]laplace.Stop{0.005: laplace.Converged, 0.5: laplace.NoDescent} {
		model := laplace.Explicit{Parameters: 1, Days: 1, Outputs: 2, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
			y[0], y[1], jacobian[0][0], jacobian[1][0] = z[0], z[0], 1+bias, 1-bias
			return nil
		}}
		p := laplace.NewInverter(model, laplace.Options{Rank: 1}).Fit(laplace.Data{{Values: []float32{8, -5}}})
		if p.Stop != want || p.NewtonIterations > 20 {
			t.Errorf("derivatives that are off by %g: %v after %d steps", bias, p.Stop, p.NewtonIterations)
		}
	}
}
