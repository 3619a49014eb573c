package command

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
)

// A forecast's intervals reach from tail to 1 − tail.
const tail = 0.05

// agreement compares a state with a scan.
func agreement(lab *Lab, state []float64, scan study.Scan) result.Agreement {
	return compare(lab, lab.experiment.Show(state, scan), scan)
}

// compare takes a guess at the values of a scan.
func compare(lab *Lab, guess []float64, scan study.Scan) result.Agreement {
	shown := experiment.Shown(scan)
	a := result.Agreement{Day: scan.Day}
	if miss := floats.Distance(guess, shown, 2); miss > 0 {
		// Against a scan of nothing, any tumour is wholly wrong.
		a.Error = miss / firstPositive(floats.Norm(shown, 2), miss)
	}
	if density, ok := experiment.PicturesOf(lab.experiment); ok {
		weights := density.Volumes()
		if scan.Image != nil {
			weights = nil
		}
		a.Dice, a.Size = new(dice(guess, shown, weights, density.Threshold())), new(sizeOf(density, scan))
	}
	return a
}

func firstPositive(value, otherwise float64) float64 {
	if value > 0 {
		return value
	}
	return otherwise
}

// dice returns the overlap of where a and b pass a threshold. Nil weights are equal.
func dice(a, b, weights []float64, threshold float64) float64 {
	var both, sum float64
	for i := range a {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		if inA, inB := a[i] > threshold, b[i] > threshold; inA && inB {
			both, sum = both+2*weight, sum+2*weight
		} else if inA || inB {
			sum += weight
		}
	}
	if sum == 0 {
		return 1
	}
	return both / sum
}

func sizeOf(density experiment.Density, scan study.Scan) float64 {
	if scan.Image != nil {
		size, _ := scan.Image.Size()
		return size
	}
	return floats.Dot(density.Volumes(), scan.Values)
}

// score checks a forecast on a scan that was not fitted.
func score(lab *Lab, draws *tasks.Draws, means [][]float64, scan study.Scan) result.Check {
	day := lab.position(scan.Day)
	c := result.Check{Agreement: agreement(lab, means[day], scan)}
	if guess := unchanged(lab, means, scan); guess != nil {
		stale := compare(lab, guess, scan)
		c.UnchangedError, c.UnchangedDice = &stale.Error, stale.Dice
	}
	density, whole := experiment.PicturesOf(lab.experiment)
	if !whole {
		c.Inside = readingsInside(lab, draws, day, scan)
		return c
	}
	if c.UnchangedSize = new(lab.experiment.Quantities(density.Initial())[0]); len(lab.fitted) > 0 {
		c.UnchangedSize = new(sizeOf(density, lab.lastFitted()))
	}
	meanSize := func(scan study.Scan) float64 { return floats.Dot(density.Volumes(), means[lab.position(scan.Day)]) }
	seenSize := func(scan study.Scan) float64 { return sizeOf(density, scan) }
	noise := lab.exact.NoiseFactor() * density.NoiseVariance() * floats.Sum(density.Volumes())
	share := sizeError(each.Map(lab.fitted, meanSize), each.Map(lab.fitted, seenSize), noise)
	band := noisyBand(quantity(lab, draws, day, 0), math.Hypot(math.Sqrt(noise), share*meanSize(scan)))
	c.Expected, c.Inside = &band, band.Low <= *c.Size && *c.Size <= band.High
	return c
}

// sizeError returns the share by which scans' sizes miss the forecast's, beyond a
// noise of some variance. What it misses on fitted days, it will miss on later ones.
func sizeError(modelled, seen []float64, noise float64) float64 {
	miss := floats.Distance(modelled, seen, 2)
	excess := miss*miss - noise*float64(len(seen))
	if excess <= 0 {
		return 0
	}
	return math.Sqrt(excess) / firstPositive(floats.Norm(modelled, 2), miss)
}

// unchanged returns what a scan would hold if nothing had changed since the last
// that was fitted, or since day 0. It is nil if there is no such thing.
func unchanged(lab *Lab, means [][]float64, scan study.Scan) []float64 {
	density, isDensity := lab.experiment.(experiment.Density)
	last := lab.Study.Baseline
	if len(lab.fitted) > 0 {
		last = new(lab.lastFitted())
	}
	switch {
	case last != nil && onOneGrid(*last, scan):
		return experiment.Shown(*last)
	case len(lab.fitted) == 0 && isDensity:
		return lab.experiment.Show(density.Initial(), scan)
	case len(lab.fitted) == 0:
		return nil
	case last.Sensors == nil:
		return lab.experiment.Show(last.Values, scan)
	default: // other sensors were read then
		return lab.experiment.Show(means[lab.position(last.Day)], scan)
	}
}

func onOneGrid(a, b study.Scan) bool {
	if a.Image != nil || b.Image != nil {
		return a.Image != nil && b.Image != nil && a.Image.Raster == b.Image.Raster
	}
	return slices.Equal(a.Sensors, b.Sensors)
}

// noisyBand returns the band of one of the draws plus Gaussian noise.
func noisyBand(draws []float64, deviation float64) result.Band {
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
	return result.Band{Mean: floats.Sum(draws) / float64(len(draws)), Low: quantile(tail), High: quantile(1 - tail)}
}

// readingsInside reports whether as many readings as fell outside their
// intervals would do so by chance, at least as often as a single one does.
func readingsInside(lab *Lab, draws *tasks.Draws, day int, scan study.Scan) bool {
	o, reach := lab.experiment.Observe(day, scan), distuv.UnitNormal.Quantile(1-tail)
	var read, outside float64
	for i, value := range o.Values {
		if o.Outputs != nil && !slices.Contains(o.Outputs, i) {
			continue
		}
		mean := draws.Readings[day][i] / float64(draws.Solved)
		variance := max(draws.Squares[day][i]/float64(draws.Solved)-mean*mean, 0) + lab.exact.NoiseFactor()
		if read++; math.Abs(float64(value)-mean) > reach*math.Sqrt(variance) {
			outside++
		}
	}
	const rounding = 1e-9
	return outside == 0 || distuv.Binomial{N: read, P: 2 * tail}.Survival(outside-1) > 2*tail+rounding
}
