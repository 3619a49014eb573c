package design

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Limits of a search that lists every design. They bound the planner's memory.
const (
	MaxDesigns = 200_000
	MaxScores  = 25_000_000 // designs × samples
)

// ErrTooManyDesigns is wrapped by the error of a search beyond those limits.
var ErrTooManyDesigns = errors.New("too many designs")

// space is the set of designs of a stage.
type space struct {
	days, sensors choice
	open          []int   // the days that any later scan may have
	routes        *routes // in place of sensors, or nil
}

// newSpace returns the designs that can follow scans. Time runs forward, and a
// sensor that has been read stays where it is, unless it has a reach.
func newSpace(dims laplace.Dims, o Options, calendar Calendar, reach *Reach, scans laplace.Data) (space, error) {
	days := scans.Days()
	if calendar.Repeats > 0 {
		days = slices.Compact(days)
	}
	if !ascends(slices.Concat([]int{-1}, days, []int{dims.Days})) {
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
	if s.days = s.days.lastingIfAble(); o.Policy == Myopic {
		s.days = s.days.firstAlone()
	}
	if reach != nil {
		s.routes = newRoutes(reach, dims, o, scans)
	} else if o.Sensors > 0 {
		var placed []int
		for _, scan := range scans {
			placed = union(placed, scan.Outputs...)
		}
		s.sensors = choice{fixed: placed, free: without(indices(0, dims.Sensors()), placed...), more: max(o.Sensors-len(placed), 0)}
	}
	return s, s.checkListing(o)
}

// checkListing refuses a search that would list too many designs.
func (s space) checkListing(o Options) error {
	if o.Search != Exhaustive && o.Search != Race {
		return nil
	}
	size, bound := s.size(), ""
	if size <= MaxDesigns && size*float64(o.Samples) <= MaxScores {
		return nil
	} else if s.routes != nil {
		bound = "at least "
	}
	return fmt.Errorf("%w: %s search would list %s%.0f on %d samples, and its limits are %d designs and %d scores; use the greedy or swap search",
		ErrTooManyDesigns, o.Search, bound, size, o.Samples, MaxDesigns, MaxScores)
}

func (s space) size() float64 {
	if s.routes != nil {
		return s.days.size() * s.routes.count(s.days.more)
	}
	return s.days.size() * s.sensors.size()
}

// past returns the design that ends with the scans so far.
func (s space) past() Design {
	if s.routes != nil {
		return Design{Days: s.days.fixed, Route: s.routes.past}
	}
	return Design{Days: s.days.fixed, Sensors: s.sensors.fixed}
}

// withOneMoreDay returns the space of designs that are a day longer, and read
// the given sensors.
func (s space) withOneMoreDay(sensors []int) space {
	s.days.free, s.days.more, s.sensors = s.open, s.days.more+1, choice{fixed: sensors}
	s.days = s.days.lastingIfAble()
	return s
}

// keepsTime reports whether some days, however few, have no scan overdue.
func (s space) keepsTime(days []int) bool {
	return choice{fixed: s.days.fixed, free: s.open, more: len(days) - len(s.days.fixed), spacing: s.days.spacing}.allows(days)
}

func (s space) all() (designs []Design) {
	var readings []Design
	if s.routes != nil {
		s.routes.each(s.days.more, func(route [][]int) bool {
			readings = append(readings, Design{Route: slices.Clone(route)})
			return true
		})
	} else {
		for _, sensors := range s.sensors.all() {
			readings = append(readings, Design{Sensors: sensors})
		}
	}
	for _, days := range s.days.all() {
		for _, design := range readings {
			design.Days = days
			designs = append(designs, design)
		}
	}
	return designs
}

// contains tells a whole design from the partial ones that a greedy search tries.
func (s space) contains(d Design) bool {
	if len(d.Days) != len(s.days.fixed)+s.days.more {
		return false
	} else if s.routes != nil {
		return len(d.Route[len(d.Route)-1]) == s.routes.sensors
	}
	return len(d.Sensors) == len(s.sensors.fixed)+s.sensors.more
}
