// Package progression says when a forecast quantity passes a limit, and which
// scans catch that in time. It works on the forecast's draws alone.
package progression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
)

// Rule says what counts as progression.
type Rule struct {
	Limit    float64 // unless Increase is above 0
	Increase float64 // over the least value so far, as a share of it
	// Renew counts that least value from the last scan that showed progression.
	Renew bool
}

// over returns the limit that follows from the least value so far.
func (r Rule) over(least float64) float64 {
	if r.Increase > 0 {
		return least + r.Increase*math.Abs(least)
	}
	return r.Limit
}

// Forecast is one quantity through time.
type Forecast struct {
	Days  []float64   // ascending
	Draws [][]float64 // each with a value for every day
	Seen  []int       // the positions of the days that were scanned, ascending
}

// Start returns the day of the last scan, or 0.
func (f Forecast) Start() float64 {
	if len(f.Seen) == 0 {
		return 0
	}
	return f.Days[f.Seen[len(f.Seen)-1]]
}

// Horizon returns the last day.
func (f Forecast) Horizon() float64 { return f.Days[len(f.Days)-1] }

// Median returns that of the draws on the day at a position.
func (f Forecast) Median(day int) float64 {
	values := make([]float64, len(f.Draws))
	for i, draw := range f.Draws {
		values[i] = draw[day]
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Course is what the median of the draws does until it progresses. Its days are
// positions, or −1 if there is no such day.
type Course struct {
	Least   int     // the day from whose value an increase counts, which may be still to come
	Renewed int     // the last scan that showed progression, under Renew
	Limit   float64 // that follows from these
}

// Course goes through the scans so far, and then through every day.
func (r Rule) Course(f Forecast) Course {
	c, least, last := Course{Least: -1, Renewed: -1}, math.NaN(), 0
	for _, last = range f.Seen {
		value := f.Median(last)
		renews := r.Renew && value > r.over(least)
		if renews {
			c.Renewed = last
		}
		if renews || !(value > least) {
			c.Least, least = last, value
		}
	}
	for day := last; day < len(f.Days) && !(f.Median(day) > r.over(least)); day++ {
		if value := f.Median(day); !(value >= least) {
			c.Least, least = day, value
		}
	}
	c.Limit = r.over(least)
	return c
}

// Days returns the day on which each draw progresses: the start if it has already,
// and +Inf if it does not by the horizon.
func (r Rule) Days(f Forecast) []float64 {
	counted := f.Seen[max(slices.Index(f.Seen, r.Course(f).Renewed), 0):]
	days := make([]float64, len(f.Draws))
	for i, draw := range f.Draws {
		days[i] = r.day(f.Days, draw, counted)
	}
	return days
}

func (r Rule) day(days, values []float64, seen []int) float64 {
	first, least := 0, math.Inf(1)
	for _, first = range seen {
		least = min(least, values[first])
	}
	for i := first; i < len(days); i++ {
		least = min(least, values[i])
		switch limit := r.over(least); {
		case values[i] > limit && i == first:
			return days[i]
		case values[i] > limit:
			return crossing(days, values, i, limit)
		}
	}
	return math.Inf(1)
}

// crossing returns when values pass a limit, between the day at a position and the one
// before. A monotone cubic follows growth that bends, and overshoots no value.
func crossing(days, values []float64, at int, limit float64) float64 {
	const halvings = 40
	var curve interp.FritschButland
	from, end := max(at-2, 0), min(at+2, len(days))
	_ = curve.Fit(days[from:end], values[from:end]) // it always returns nil
	below, above := days[at-1], days[at]
	for range halvings {
		if middle := (below + above) / 2; curve.Predict(middle) > limit {
			above = middle
		} else {
			below = middle
		}
	}
	return above
}
