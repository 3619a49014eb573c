package sampler

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Mixing says how well chains have explored one quantity.
type Mixing struct {
	// RHat is the spread of all draws over that within half a chain. It falls to 1
	// as the chains forget where they began.
	RHat float64
	// EffectiveDraws is how many independent draws would give as good a mean.
	EffectiveDraws float64
}

// unmixed stands for the R-hat of chains that differ and never move.
const unmixed = 100

// MixingOf takes the values of all chains at one time, then those at the next, and so on
// for at least four. It goes by their ranks, so that heavy tails do no harm.
func MixingOf(values []float64, chains int) Mixing {
	scores, length := normalScores(values), len(values)/chains/2
	halves := make([][]float64, 2*chains)
	for i, score := range scores[len(scores)-2*length*chains:] {
		half := i%chains + i/(length*chains)*chains
		halves[half] = append(halves[half], score)
	}
	means, within := make([]float64, len(halves)), 0.0
	for i, half := range halves {
		mean, variance := stat.MeanVariance(half, nil)
		means[i], within = mean, within+variance/float64(len(halves))
	}
	total := within*float64(length-1)/float64(length) + stat.Variance(means, nil)
	if !(total > 0) {
		return Mixing{RHat: 1, EffectiveDraws: float64(len(values))}
	}
	return Mixing{RHat: min(math.Sqrt(total/within), unmixed), EffectiveDraws: float64(len(values)) / correlationTime(scores, chains)}
}

// correlationTime returns 1 + 2Σρ over the lags, for as long as pairs of them are
// positive. Correlations are about the mean of all chains, so that a chain that keeps
// apart from the others counts as one draw.
func correlationTime(scores []float64, chains int) float64 {
	floats.AddConst(-stat.Mean(scores, nil), scores)
	length, total := len(scores)/chains, floats.Dot(scores, scores)
	correlation := func(lag int) float64 {
		shift := min(lag, length) * chains
		return floats.Dot(scores[shift:], scores[:len(scores)-shift]) / total
	}
	time, last := -1.0, math.Inf(1)
	for lag := 0; lag < length; lag += 2 {
		if last = min(correlation(lag)+correlation(lag+1), last); last <= 0 {
			break
		}
		time += 2 * last
	}
	return max(time, 1)
}

// normalScores replaces each value by the standard normal quantile of its rank.
func normalScores(values []float64) []float64 {
	sorted, scores := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		below, _ := slices.BinarySearch(sorted, value)
		through, _ := slices.BinarySearchFunc(sorted, value, func(a, b float64) int { return cmp.Or(cmp.Compare(a, b), -1) })
		scores[i] = distuv.UnitNormal.Quantile(float64(below+through) / float64(2*len(values)))
	}
	return scores
}
