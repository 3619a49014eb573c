package laplace_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/laplace"
)

// With y = 100·(z₀ + 0.1·z₁²) + ε, the posterior is a thin parabola, which few
// Gaussian draws come near. Quadrature gives its gain.
func TestCorrectionFollowsACurvedPosterior(t *testing.T) {
	model := laplace.Explicit{Parameters: 2, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		y[0], jacobian[0][0], jacobian[0][1] = 100*(z[0]+0.1*z[1]*z[1]), 100, 20*z[1]
		return nil
	}}
	var evidence, logLikelihood float64
	for z1 := -6.0; z1 < 6; z1 += 0.05 {
		for miss := -6.0; miss < 6; miss += 0.05 {
			z0 := miss/100 - 0.1*z1*z1
			density := 0.05 * 0.05 / 100 * math.Exp(-(miss*miss+z0*z0+z1*z1)/2) / (2 * math.Pi)
			evidence, logLikelihood = evidence+density, logLikelihood-density*miss*miss/2
		}
	}
	want := logLikelihood/evidence - math.Log(evidence)

	inverter, data := laplace.NewInverter(model, laplace.Options{Rank: 2}), laplace.Data{{Values: []float32{0}}}
	p := inverter.Fit(data)
	var gains []float64
	for seed := range uint64(100) {
		gains = append(gains, p.InformationGain()+must(inverter.Correct(p, data, 16, laplace.NewStream(seed))).InformationGain)
	}
	if got := stat.Mean(gains, nil); math.Abs(got-want) > 0.01 {
		t.Errorf("16 draws give a gain of %.3f on average, want %.3f", got, want)
	}
}

// Where half of a posterior cannot be solved, the other half gains log 2 more. Of draws with
// twice its variance, √3/2 count.
func TestAFailedDrawHasNoWeight(t *testing.T) {
	model := laplace.Explicit{Parameters: 1, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		if y[0], jacobian[0][0] = z[0], 1; z[0] < 0 {
			return errors.New("negative")
		}
		return nil
	}}
	inverter, data := laplace.NewInverter(model, laplace.Options{Rank: 1}), laplace.Data{{Values: []float32{0}}}
	c, err := inverter.Correct(inverter.Fit(data), data, 4000, laplace.NewStream(1))
	if err != nil || math.Abs(c.InformationGain-math.Ln2) > 0.05 || math.Abs(c.EffectiveSamples-2000*math.Sqrt(3)/2) > 100 {
		t.Errorf("got %+v and %v", c, err)
	}
}
