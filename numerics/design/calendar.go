package design

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Calendar says on which days of a backend a scan may be planned. A past scan
// may be on any day. The zero Calendar allows every day.
type Calendar struct {
	Times      []float64 // of each day of the backend, ascending; nil means 1, 2, …
	Candidates []int     // the days to choose from, ascending; nil means all
	LeastGap   float64   // the time that must pass between a scan and one planned for a later day
	Repeats    int       // the most scans that are planned on one day; 0 is 1, and refuses past scans that share a day

	// Due, unless it is nil, returns the time by which a planned scan must follow
	// one on the day last, which is −1 before the first, or +Inf if none need. Where
	// no candidate is that early, the earliest is taken. If the scans suffice to end
	// with none due, they must. Uniform and Even, being fixed, ignore it.
	Due func(last int) float64
}

func (c Calendar) check(dims laplace.Dims) error {
	switch {
	case c.Times != nil && (len(c.Times) != dims.Days || !ascends(c.Times)):
		return fmt.Errorf("a calendar needs %d ascending times, not %v", dims.Days, c.Times)
	case !ascends(slices.Concat([]int{-1}, c.Candidates, []int{dims.Days})):
		return fmt.Errorf("candidates must ascend from 0 to at most %d, not %v", dims.Days-1, c.Candidates)
	case c.Repeats < 0:
		return fmt.Errorf("the most scans on one day must not be negative, as %d is", c.Repeats)
	case !(c.LeastGap >= 0):
		return fmt.Errorf("the least gap between scans must not be negative, as %v is", c.LeastGap)
	}
	return nil
}

func ascends[T cmp.Ordered](values []T) bool {
	for i := 1; i < len(values); i++ {
		if rises := values[i-1] < values[i]; !rises {
			return false
		}
	}
	return true
}

func (c Calendar) time(day int) float64 {
	if c.Times == nil {
		return float64(day + 1)
	}
	return c.Times[day]
}

// follows reports whether a scan on day may come after one on earlier.
func (c Calendar) follows(earlier, day int) bool {
	const rounding = 1e-9 // 0.3 − 0.2 is less than 0.1
	return day > earlier && c.time(day)-c.time(earlier) >= c.LeastGap*(1-rounding)
}

// inTime reports whether a scan on day is not overdue after one on last.
func (c Calendar) inTime(last, day int) bool { return c.Due == nil || c.time(day) <= c.Due(last) }

// open returns the candidates that may follow scans, each as often as it may be taken.
func (c Calendar) open(dims laplace.Dims, scans laplace.Data) (open []int) {
	days, past := c.Candidates, scans.Days()
	if days == nil {
		days = dims.AllDays()
	}
	for _, day := range days {
		if len(past) == 0 || day == past[len(past)-1] || c.follows(past[len(past)-1], day) {
			open = append(open, slices.Repeat([]int{day}, max(max(c.Repeats, 1)-occurrences(past, day), 0))...)
		}
	}
	return open
}

// room returns the most scans that fit on the open days with the chosen ones
// among them, or 0 if those are too close. The earliest day is always a best one.
func (c Calendar) room(open, chosen []int) int {
	count, last := 0, 0
	for _, day := range open {
		fits := count == 0 || day == last || c.follows(last, day)
		if len(chosen) > 0 && day == chosen[0] {
			if !fits {
				return 0
			}
			chosen = chosen[1:]
		} else if !fits || len(chosen) > 0 && !c.follows(day, chosen[0]) {
			continue
		}
		count, last = count+1, day
	}
	return count
}

// Room returns how many more scans fit after scans.
func (c Calendar) Room(dims laplace.Dims, scans laplace.Data) int {
	return c.room(c.open(dims, scans), nil)
}

// Uniform returns the days of scans and of more, or as many as fit, that are
// spread over the open candidates as by the function [Uniform].
func (c Calendar) Uniform(dims laplace.Dims, scans laplace.Data, more int) []int {
	open := c.open(dims, scans)
	var times []float64
	for _, position := range Uniform(len(open), min(more, c.room(open, nil))) {
		times = append(times, c.time(open[position]))
	}
	return merged(scans.Days(), c.nearest(open, times)...)
}

// Even returns the days of scans and of more, or as many as fit, that are evenly
// spaced in time from the last scan, or time 0, and end on the last candidate.
func (c Calendar) Even(dims laplace.Dims, scans laplace.Data, more int) []int {
	open, start := c.open(dims, scans), 0.0
	if len(scans) > 0 {
		start = c.time(scans[len(scans)-1].Day)
	}
	times := make([]float64, min(more, c.room(open, nil)))
	for i := range times {
		times[i] = start + (c.time(open[len(open)-1])-start)*float64(i+1)/float64(len(times))
	}
	return merged(scans.Days(), c.nearest(open, times)...)
}

// nearest gives each time, from the last, the nearest open day that leaves room
// for the others, and the later of two that are equally near.
func (c Calendar) nearest(open []int, times []float64) []int {
	var chosen []int
	for _, time := range slices.Backward(times) {
		best, distance := 0, math.Inf(1)
		for _, day := range without(open, chosen...) {
			if d := math.Abs(c.time(day) - time); d <= distance && c.room(open, merged(chosen, day)) >= len(times) {
				best, distance = day, d
			}
		}
		chosen = merged(chosen, best)
	}
	return chosen
}
