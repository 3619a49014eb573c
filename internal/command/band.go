package command

import (
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// A forecast's intervals reach from tail to 1 − tail.
	tail = 0.05
	// A fitted scan is warned of beyond rareTail, since several would often miss a 90% interval by chance.
	rareTail = 0.002
)

// bandOf returns the mean of some draws, and the interval that leaves out a share of
// further draws on each side. The k'th smallest of n lies above k/(n+1) of those.
func bandOf(draws []float64, share float64) result.Band {
	sorted := slices.Sorted(slices.Values(draws))
	quantile := func(p float64) float64 {
		count := float64(len(sorted))
		return stat.Quantile(min(p*(count+1)/count, 1), stat.LinInterp, sorted, nil)
	}
	return result.Band{Mean: stat.Mean(draws, nil), Low: quantile(share), High: quantile(1 - share)}
}

// noisyBand is bandOf for one of the draws plus Gaussian noise.
func noisyBand(draws []float64, deviation, share float64) result.Band {
	quantile := func(p float64) float64 {
		const reach, halvings = 8, 60
		low, high := slices.Min(draws)-reach*deviation, slices.Max(draws)+reach*deviation
		for range halvings {
			middle, below := (low+high)/2, 0.0
			for _, draw := range draws {
				below += distuv.Normal{Mu: draw, Sigma: deviation}.CDF(middle)
			}
			if below < p*float64(len(draws)) {
				low = middle
			} else {
				high = middle
			}
		}
		return high
	}
	return result.Band{Mean: stat.Mean(draws, nil), Low: quantile(share), High: quantile(1 - share)}
}

// readingsInside reports whether a scan has no more readings outside the intervals of
// simulated ones than all but a share of those have themselves. Readings that move
// together miss together, and this allows for that.
func readingsInside(scan laplace.Observation, simulated [][]float32, share float64) bool {
	outside, own := make([]int, len(simulated)), 0
	for i, value := range scan.Values {
		if scan.Outputs != nil && !slices.Contains(scan.Outputs, i) {
			continue
		}
		band := bandOf(each.Map(simulated, func(values []float32) float64 { return float64(values[i]) }), share)
		misses := func(value float32) int {
			if value < float32(band.Low) || value > float32(band.High) { // counts tie with the ends
				return 1
			}
			return 0
		}
		for draw, values := range simulated {
			outside[draw] += misses(values[i])
		}
		own += misses(value)
	}
	asMany := len(slices.DeleteFunc(outside, func(count int) bool { return count < own }))
	return float64(asMany) > 2*share*float64(len(simulated)+1)
}
