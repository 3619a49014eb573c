package readings

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/pool"
)

// largestMiss, in deviations, has a square that fits a float32 with room for sums.
const largestMiss = 1e15

// Column makes the link [pool.Separable]. What depends on a draw alone is computed once.
func (l Link) Column(day, i int, draws [][]float32) pool.Column {
	s, n := l.sensor(day, i), len(l.Scales)
	if s.Distribution == Poisson {
		counts := make([]count, len(draws))
		for j, outputs := range draws {
			counts[j] = s.count(s.centre+float64(outputs[i]), float64(outputs[n+i]))
		}
		add := countColumn(counts)
		return func(values, misfits, _ []float32) { add(math.Round(s.Output(s.centre+float64(values[i]))), misfits) }
	}
	bells := make([]bell, len(draws))
	for j, outputs := range draws {
		bells[j] = s.bell(s.centre+float64(outputs[i]), float64(outputs[n+i]))
	}
	quick := s.bellColumn(bells)
	return func(values, misfits, scratch []float32) {
		t, below := s.centre+float64(values[i]), values[n+i] != 0
		if !below && quick(t, misfits, scratch) {
			return
		}
		for j, b := range bells {
			misfits[j] += bounded(b.miss(t, below).misfit)
		}
	}
}

// bellColumn adds ((location − reading)/deviation)² + 2 log deviation by vector kernels,
// unless that might overflow.
func (s sensor) bellColumn(bells []bell) func(t float64, misfits, scratch []float32) bool {
	origin := s.centre // of levels
	if s.Share > 0 {
		origin = 0
	}
	scaled, sharpness, offsets := kernel.Aligned(len(bells)), kernel.Aligned(len(bells)), kernel.Aligned(len(bells))
	var sharpest, farthest float64
	unit := bells[0].deviation
	for j, b := range bells {
		scaled[j], sharpness[j] = float32((b.location-origin)/b.deviation), float32(unit/b.deviation)
		offsets[j] = float32(2 * math.Log(b.deviation/unit))
		sharpest, farthest = max(sharpest, unit/b.deviation), max(farthest, math.Abs(b.location-origin)/b.deviation)
	}
	return func(t float64, misfits, scratch []float32) bool {
		if s.Share > 0 {
			t = s.Output(t)
		}
		reading := (t - origin) / unit
		if fits := farthest+sharpest*max(math.Abs(reading), 1) < largestMiss && math.Abs(reading) < largestMiss; !fits {
			return false
		}
		copy(scratch, scaled)
		kernel.Axpy(-float32(reading), sharpness, scratch)
		kernel.AddProducts(kernel.View(1, len(misfits), misfits), kernel.View(1, len(scratch), scratch), kernel.View(1, len(scratch), scratch))
		kernel.Axpy(1, offsets, misfits)
		return true
	}
}

// countColumn adds the deviance of a count k. Where all draws have one share, their
// log chances are k·slope + offset, up to a term that they have in common.
func countColumn(counts []count) func(k float64, misfits []float32) {
	share, isCommon := counts[0].share, true
	line := func(rate float64) (slope, offset float64) {
		if share == 0 {
			return math.Log(rate), -rate
		}
		r := 1 / (share * share)
		return -math.Log1p(r / rate), -r * math.Log1p(rate/r)
	}
	slopes, offsets := make([]float64, len(counts)), make([]float64, len(counts))
	for j, c := range counts {
		slopes[j], offsets[j] = line(c.rate)
		isCommon = isCommon && c.share == share
	}
	return func(k float64, misfits []float32) {
		slope, offset := line(k + background)
		best := logChance(k, k+background, share)
		for j, c := range counts {
			if isCommon {
				misfits[j] += bounded(2 * (k*(slope-slopes[j]) + offset - offsets[j]))
			} else {
				misfits[j] += bounded(2 * (best - logChance(k, c.rate, c.share)))
			}
		}
	}
}

// bounded takes NaN for a miss beyond measure.
func bounded(misfit float64) float32 {
	if misfit < largestMiss*largestMiss {
		return float32(misfit)
	}
	return largestMiss * largestMiss
}
