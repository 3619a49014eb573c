// Package noise tells how noisy data are, with all that a model of them misses counted as noise,
// and how rough a field they call for.
package noise

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// fewestBlocks give a variance to within about 40%.
	fewestBlocks = 12
	// byChance is small, because each level is another chance to be misled.
	byChance = 0.005
	// leastFactor keeps data without any noise within what float32 can fit.
	leastFactor = 1e-4
)

// Factor returns the variance of the white noise that would mislead a fit as much
// as its residuals do, to two digits. Each level holds the residuals' sums over
// blocks, larger than those of the level before, scaled so that unit white noise
// has unit variance. Correlated residuals add up within a block, so the variance
// grows from level to level, and the largest that chance does not explain is
// taken. The fit has absorbed freedom of the blocks at each level.
func Factor(levels [][]float64, freedom float64) float64 {
	factor := 0.0
	for level, sums := range levels {
		blocks := float64(len(sums))
		if len(sums) == 0 || level > 0 && blocks < fewestBlocks {
			break
		}
		left := max(blocks-freedom, blocks/2)
		if variance := floats.Dot(sums, sums) / left; variance*left > factor*(distuv.ChiSquared{K: left}).Quantile(1-byChance) {
			factor = variance
		}
	}
	return rounded(max(factor, leastFactor))
}

// rounded spares the journal a new fit for a change in the last digits.
func rounded(factor float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(factor, 'g', 2, 64), 64)
	return short
}

// Hiding returns the factor under which an error of the model, with this sum of squares in
// units of the noise, moves no estimate by more than a few of its standard deviations.
// A fit takes up such an error and leaves no residual, so Factor cannot see it.
func Hiding(squares float64) float64 {
	const deviations = 3
	return rounded(squares / (deviations * deviations))
}

// AfterMiss returns the factor that is called for when a fit with some factor has missed the
// next scan by so many of its forecast's standard deviations. Those grow with its root.
func AfterMiss(factor, deviations float64) float64 {
	const mostGrowth = 100
	if !(deviations*deviations > distuv.ChiSquared{K: 1}.Quantile(1-byChance)) {
		return factor
	}
	return rounded(factor * min(deviations*deviations, mostGrowth))
}

// Runs returns the levels of several series: sums over runs of 1, 2, 4, … values.
func Runs(series [][]float64) (levels [][]float64) {
	for length := 1; slices.ContainsFunc(series, func(values []float64) bool { return len(values) >= length }); length *= 2 {
		var sums []float64
		for _, values := range series {
			for run := range slices.Chunk(values, length) {
				sums = append(sums, floats.Sum(run)/math.Sqrt(float64(len(run))))
			}
		}
		levels = append(levels, sums)
	}
	return levels
}

// Unexplained returns by what share of the signal a fit misses its scans, beyond
// their white noise. That noise is read off the median residual, whatever the
// study says it is, and what chance could add to it is not counted.
func Unexplained(residuals, scans []float64) float64 {
	// The median of χ² with one degree of freedom, and five deviations of the
	// excess of a mean square over its estimate from the median.
	const medianSquare, chance = 0.4549, 5 * 1.85
	squares := floats.MulTo(make([]float64, len(residuals)), residuals, residuals)
	slices.Sort(squares)
	count, white := float64(len(squares)), stat.Quantile(0.5, stat.Empirical, squares, nil)/medianSquare
	excess := floats.Sum(squares) - white*(count+chance*math.Sqrt(count))
	signal := floats.Dot(scans, scans) - white*count
	if excess <= 0 || signal <= 0 {
		return 0
	}
	return math.Sqrt(excess / signal)
}
