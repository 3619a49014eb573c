package design

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/combin"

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
	fixed []int // in every design
	free  []int // to choose from
	more  int   // how many of free
}

// space is the set of designs of a stage.
type space struct{ days, sensors choice }

// newSpace returns the designs that can follow scans. Time runs forward, and a
// sensor that has been read stays where it is.
func newSpace(dims laplace.Dims, o Options, scans laplace.Data) (space, error) {
	next := 0
	var placed []int
	for _, scan := range scans {
		if scan.Day < next || scan.Day >= dims.Days {
			return space{}, fmt.Errorf("scans must be on ascending candidate days, not %v", scans.Days())
		}
		next, placed = scan.Day+1, union(placed, scan.Outputs...)
	}
	remaining, left := o.Scans-len(scans), dims.Days-next
	if remaining < 1 {
		return space{}, fmt.Errorf("nothing is left to plan: the design has %d scans and %d are given", o.Scans, len(scans))
	}
	if remaining > left {
		return space{}, fmt.Errorf("%d scans remain, but only %d candidate days follow the last scan", remaining, left)
	}
	s := space{days: choice{fixed: scans.Days(), free: indices(next, dims.Days), more: remaining}}
	if o.Policy == Myopic {
		s.days.free, s.days.more = s.days.free[:left-remaining+1], 1
	}
	if o.Sensors > 0 {
		s.sensors = choice{fixed: placed, free: without(indices(0, dims.Outputs), placed...), more: max(o.Sensors-len(placed), 0)}
	}
	if size := s.days.size() * s.sensors.size(); (o.Search == Exhaustive || o.Search == Race) && (size > MaxDesigns || size*float64(o.Samples) > MaxScores) {
		return space{}, fmt.Errorf("%w: %s search would list %.0f on %d samples, and its limits are %d designs and %d scores; use the greedy or swap search",
			ErrTooManyDesigns, o.Search, size, o.Samples, MaxDesigns, MaxScores)
	}
	return s, nil
}

func (c choice) size() float64 {
	return math.Round(math.Exp(combin.LogGeneralizedBinomial(float64(len(c.free)), float64(c.more))))
}

// all returns every way to complete the choice.
func (c choice) all() [][]int {
	if c.more == 0 {
		return [][]int{c.fixed}
	}
	ways := combin.Combinations(len(c.free), c.more)
	for i, way := range ways {
		for j, position := range way {
			way[j] = c.free[position]
		}
		ways[i] = union(c.fixed, way...)
	}
	return ways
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
