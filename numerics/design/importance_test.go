package design_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// fading is a·exp(−k·day) in units of its noise, in the logarithms of a and k.
func fading(day int, logAmount, logRate float64) (y, byRate float64) {
	decayed := 0.4 * math.Exp(logRate) * float64(day+1)
	y = 12 * math.Exp(0.3*logAmount-decayed)
	return y, -decayed * y
}

// gainByQuadrature returns the divergence of the posterior from the prior, for readings of fading.
func gainByQuadrature(data laplace.Data) float64 {
	const spacing = 0.08
	var prior, evidence, logLikelihood float64
	for a := -6.0; a <= 6; a += spacing {
		for k := -6.0; k <= 6; k += spacing {
			density, misfit := math.Exp(-(a*a+k*k)/2), 0.0
			for _, o := range data {
				y, _ := fading(o.Day, a, k)
				misfit += (y - float64(o.Values[0])) * (y - float64(o.Values[0])) / 2
			}
			weight := density * math.Exp(-misfit)
			prior, evidence, logLikelihood = prior+density, evidence+weight, logLikelihood-weight*misfit
		}
	}
	return logLikelihood/evidence - math.Log(evidence/prior)
}

func TestImportanceMatchesQuadrature(t *testing.T) {
	backend := laplace.Explicit{Parameters: 2, Days: 3, Outputs: 1, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
		y[0], jacobian[0][1] = fading(day, z[0], z[1])
		jacobian[0][0] = 0.3 * y[0]
		return nil
	}}
	worker, ends := design.NewWorker(backend), design.Design{Days: []int{0, 2}}
	stage := &design.Stage{Options: design.Options{Estimator: design.Importance}.WithDefaults(), Posterior: laplace.Prior(backend.Dims())}
	var misses, laplaceMisses []float64
	for index := range stage.Samples {
		sample := must(worker.Simulate(stage, index))
		got := worker.ScoreSample(stage, index, sample, []design.Design{ends})[0]
		miss := got.InformationGain - gainByQuadrature(sample.Data(ends, nil))
		misses, laplaceMisses = append(misses, miss), append(laplaceMisses, miss+got.LaplaceError)
	}
	size := func(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }
	t.Logf("mean miss %.3f, root mean square %.3f; by Laplace %.3f and %.3f", stat.Mean(misses, nil), size(misses), stat.Mean(laplaceMisses, nil), size(laplaceMisses))
	if mean := stat.Mean(misses, nil); math.Abs(mean) > 0.03 || size(misses) > size(laplaceMisses)/2 {
		t.Errorf("the gain misses quadrature by %.3f nats on average, or by more than half of what Laplace does", mean)
	}
}
