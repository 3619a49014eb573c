package design

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/laplace"
)

// Limits of a search that lists every design. They bound the planner's memory.
const (
	MaxDesigns = 200_000
	MaxScores  = 25_000_000 // designs × samples
)

// ErrTooManyDesigns is wrapped by the error of a search beyond those limits.
var ErrTooManyDesigns = errors.New("too many designs")

// choice is one half of a design space: the days, or the sensors.
type choice struct {
	fixed   []int    // in every design
	free    []int    // to choose from
	more    int      // how many of free
	spacing Calendar // which keeps them apart
}

// space is the set of designs of a stage.
type space struct {
	days, sensors choice
	open          []int // the days that any later scan may have
}

// newSpace returns the designs that can follow scans. Time runs forward, and a
// sensor that has been read stays where it is.
func newSpace(dims laplace.Dims, o Options, calendar Calendar, scans laplace.Data) (space, error) {
	if !ascends(slices.Concat([]int{-1}, scans.Days(), []int{dims.Days})) {
		return space{}, fmt.Errorf("scans must be on ascending days of the model, not %v", scans.Days())
	}
	open, remaining := calendar.open(dims, scans), o.Scans-len(scans)
	switch room := calendar.room(open, nil); {
	case remaining < 1:
		return space{}, fmt.Errorf("nothing is left to plan: the design has %d scans and %d are given", o.Scans, len(scans))
	case remaining > room && calendar.LeastGap > 0:
		return space{}, fmt.Errorf("%d scans remain, but only %d fit on the candidate days with a gap of %g", remaining, room, calendar.LeastGap)
	case remaining > room && len(scans) == 0:
		return space{}, fmt.Errorf("cannot choose %d scans among %d candidate days", remaining, room)
	case remaining > room:
		return space{}, fmt.Errorf("%d scans remain, but only %d candidate days follow the last scan", remaining, room)
	}
	s := space{days: choice{fixed: scans.Days(), free: open, more: remaining, spacing: calendar}, open: open}
	if o.Policy == Myopic {
		count := 1
		for count < len(open) && calendar.room(open[count:], nil) >= remaining {
			count++
		}
		s.days.free, s.days.more = open[:count], 1
	}
	if o.Sensors > 0 {
		var placed []int
		for _, scan := range scans {
			placed = union(placed, scan.Outputs...)
		}
		s.sensors = choice{fixed: placed, free: without(indices(0, dims.Outputs), placed...), more: max(o.Sensors-len(placed), 0)}
	}
	if o.Search != Exhaustive && o.Search != Race {
		return s, nil
	}
	if size := s.days.size() * s.sensors.size(); size > MaxDesigns || size*float64(o.Samples) > MaxScores {
		return space{}, fmt.Errorf("%w: %s search would list %.0f on %d samples, and its limits are %d designs and %d scores; use the greedy or swap search",
			ErrTooManyDesigns, o.Search, size, o.Samples, MaxDesigns, MaxScores)
	}
	return s, nil
}

// withOneMoreDay returns the space of designs that are a day longer, and read
// the given sensors.
func (s space) withOneMoreDay(sensors []int) space {
	s.days.free, s.days.more, s.sensors = s.open, s.days.more+1, choice{fixed: sensors}
	return s
}

// allows reports whether some whole choice has these indices.
func (c choice) allows(chosen []int) bool {
	return c.spacing.LeastGap == 0 && len(c.free) >= c.more || c.spacing.room(c.free, without(chosen, c.fixed...)) >= c.more
}

// after returns the first position in free that may follow position i.
func (c choice) after(i int) int {
	next := i + 1
	for next < len(c.free) && !c.spacing.follows(c.free[i], c.free[next]) {
		next++
	}
	return next
}

// ways returns, for each k and i, the number of ways to take k of free[i:].
func (c choice) ways() [][]float64 {
	ways := make([][]float64, c.more+1)
	for k := range ways {
		ways[k] = make([]float64, len(c.free)+1)
	}
	floats.AddConst(1, ways[0])
	for i := range slices.Backward(c.free) {
		next := c.after(i)
		for k := 1; k <= c.more; k++ {
			ways[k][i] = ways[k][i+1] + ways[k-1][next]
		}
	}
	return ways
}

func (c choice) size() float64 { return c.ways()[c.more][0] }

// all returns every way to complete the choice.
func (c choice) all() [][]int {
	var all [][]int
	var extend func(chosen []int, from int)
	ways := c.ways()
	extend = func(chosen []int, from int) {
		if len(chosen) == c.more {
			all = append(all, union(c.fixed, chosen...))
			return
		}
		for i := from; ways[c.more-len(chosen)][i] > 0; i++ {
			extend(append(chosen, c.free[i]), c.after(i))
		}
	}
	extend(nil, 0)
	return all
}

func (s space) all() []Design {
	var designs []Design
	sensors := s.sensors.all()
	for _, days := range s.days.all() {
		for _, chosen := range sensors {
			designs = append(designs, Design{Days: days, Sensors: chosen})
		}
	}
	return designs
}

// contains tells a whole design from the partial ones that a greedy search tries.
func (s space) contains(d Design) bool {
	return len(d.Days) == len(s.days.fixed)+s.days.more && len(d.Sensors) == len(s.sensors.fixed)+s.sensors.more
}
