package readings

import (
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestAColumnIsTheMisfitOfEachDraw(t *testing.T) {
	for name, l := range map[string]Link{
		"share":      {Scales: []Scale{{Gaussian, 0.3, 0.1}}},
		"no floor":   {Scales: []Scale{{Gaussian, 0, 0.1}}, Centres: [][]float64{{600}}},
		"own noise":  {Scales: []Scale{{Gaussian, 0.3, 0}}, OwnDeviation: true},
		"log-normal": {Scales: []Scale{{Lognormal, 0.2, 0}}, Centres: [][]float64{{-40}}},
		"limit":      {Scales: []Scale{{Gaussian, 0.3, 0.1}}, Limits: []float64{2}},
		"count":      {Scales: []Scale{{Poisson, 0, 0}}, Centres: [][]float64{{2000}}},
		"spread":     {Scales: []Scale{{Poisson, 0, 0.2}}},
		"own spread": {Scales: []Scale{{Poisson, 0, 0.2}}, OwnShare: true},
	} {
		rng, draws := laplace.NewStream(1), make([][]float32, kernel.Lanes)
		for j := range draws {
			draws[j] = make([]float32, 2)
			l.Apply(0, []float32{float32(8 * rng.Float64())}, []float32{float32(0.3 * rng.NormFloat64())}, draws[j])
		}
		column := l.Column(0, 0, draws)
		for _, truth := range draws {
			scan, got := laplace.Observation{Values: slices.Clone(truth)}, make([]float32, len(draws))
			l.Draw(0, scan.Values, rng)
			column(scan.Values, got, make([]float32, len(draws)))
			for j := range draws {
				if want := l.Misfit(scan, slices.Clone(draws[j])) - l.Misfit(scan, slices.Clone(draws[0])); math.Abs(float64(got[j]-got[0])-want) > 1e-3*(1+math.Abs(want)) {
					t.Fatalf("%s: draw %d has a misfit %v above the first's, want %v", name, j, got[j]-got[0], want)
				}
			}
		}
	}
}
