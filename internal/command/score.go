package command

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
)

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
	if pictures, ok := experiment.PicturesOf(lab.experiment); ok {
		weights := pictures.Volumes()
		if scan.Image != nil {
			weights = nil
		}
		a.Dice, a.Size = new(dice(guess, shown, weights, pictures.Threshold())), new(sizeOf(pictures, scan))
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
	c := hold(lab, draws, means, scan, tail)
	if guess := unchanged(lab, means, scan); guess != nil {
		stale := compare(lab, guess, scan)
		c.UnchangedError, c.UnchangedDice = &stale.Error, stale.Dice
	}
	if pictures, ok := experiment.PicturesOf(lab.experiment); ok && c.UnchangedError != nil {
		if c.UnchangedSize = new(lab.experiment.Quantities(pictures.Initial())[0]); len(lab.fitted) > 0 {
			c.UnchangedSize = new(sizeOf(pictures, lab.lastFitted()))
		}
	}
	return c
}

// hold sets a scan against the interval of the forecast's own draws plus the scan's
// noise, which leaves out a share on each side.
func hold(lab *Lab, draws *tasks.Draws, means [][]float64, scan study.Scan, share float64) result.Check {
	day := lab.position(scan.Day)
	c := result.Check{Agreement: agreement(lab, means[day], scan)}
	pictures, ok := experiment.PicturesOf(lab.experiment)
	if !ok {
		c.Inside = readingsInside(lab.experiment.Observe(day, scan), draws.Readings[day], share)
		return c
	}
	noise := lab.exact.NoiseFactor() * pictures.NoiseVariance() * floats.Sum(pictures.Volumes())
	band := noisyBand(draws.Quantity(day, 0), math.Sqrt(noise), share)
	if shown := slices.Index(lab.definition.Quantities, experiment.ScanSize); shown >= 0 {
		band = bandOf(draws.Quantity(day, shown), share)
	}
	c.Expected, c.Inside = &band, band.Low <= *c.Size && *c.Size <= band.High
	return c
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
	case last != nil && !last.HasDensity():
		return nil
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
