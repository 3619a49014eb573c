package progression

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// rounding keeps a share of the draws that equals a chance from passing it.
const rounding = 1e-9

// Timing is the distribution of the day of progression.
type Timing struct {
	Start, Horizon float64

	days   []float64 // of the draws, ascending
	chance []float64 // of the first i draws
}

// NewTiming takes the day of each draw, as from [Rule.Days].
func NewTiming(f Forecast, days []float64) Timing {
	t := Timing{Start: f.Start(), Horizon: f.Horizon(), days: slices.Sorted(slices.Values(days))}
	return t.weighted(slices.Repeat([]float64{1}, len(days)))
}

// weighted gives the draws other weights, in the order of their days.
func (t Timing) weighted(weights []float64) Timing {
	t.chance = make([]float64, len(weights)+1)
	floats.CumSum(t.chance[1:], weights)
	for i, sum := range t.chance {
		t.chance[i] = sum / t.chance[len(weights)]
	}
	return t
}

// by returns how many draws have progressed by a day.
func (t Timing) by(day float64) int {
	return sort.Search(len(t.days), func(i int) bool { return t.days[i] > day })
}

// found returns how many draws the scans up to a day have found. None was at the start.
func (t Timing) found(last float64) int {
	if last <= t.Start {
		return 0
	}
	return t.by(last)
}

// Chance returns that of progression by a day.
func (t Timing) Chance(day float64) float64 { return t.chance[t.by(day)] }

// Quantile returns the first day by which the chance is reached, or +Inf if that
// is beyond the horizon.
func (t Timing) Quantile(chance float64) float64 {
	return t.days[sort.SearchFloat64s(t.chance[1:], chance-rounding)]
}

// Risk returns the chance that a scan on the day next finds progression, if the one
// before it, on the day last, found none. If no draw lasted until then, that is 1.
func (t Timing) Risk(last, next float64) float64 {
	found := t.chance[t.found(last)]
	if found == 1 {
		return 1
	}
	return (t.Chance(next) - found) / (1 - found)
}

// Due returns the latest time of a scan whose Risk does not pass a limit, or +Inf if
// none up to the horizon does.
func (t Timing) Due(last, risk float64) float64 {
	found := t.chance[t.found(last)]
	passing := sort.SearchFloat64s(t.chance[1:], found+(risk+rounding)*(1-found))
	switch {
	case found == 1 && risk < 1 && last < t.Horizon:
		return last
	case passing == len(t.days) || math.IsInf(t.days[passing], 1):
		return math.Inf(1)
	}
	return math.Nextafter(t.days[passing], math.Inf(-1))
}

// Unseen returns the mean time for which progression goes unseen between two scans.
func (t Timing) Unseen(last, next float64) (mean float64) {
	for i, end := t.found(last), t.by(next); i < end; i++ {
		mean += (t.chance[i+1] - t.chance[i]) * (next - t.days[i])
	}
	return mean
}

// Delays returns each draw's time from progression to the next of some scans, or to
// the horizon if none follows. A draw that does not progress has none.
func (t Timing) Delays(scans []float64) []float64 {
	delays, ends := make([]float64, len(t.days)), append(slices.Clone(scans), t.Horizon)
	for i, day := range t.days[:t.by(t.Horizon)] {
		delays[i] = ends[sort.SearchFloat64s(ends, day)] - day
	}
	return delays
}
