package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/laplace"
)

// Reach lets sensors move. They are chosen anew for each scan, each within Distance of
// where one was for the scan before, and no two in one place.
type Reach struct {
	Distance  float64     // +Inf for anywhere
	Positions [][]float64 // of each output of the backend; +Inf needs none
	Start     []int       // the outputs at which they are before the first scan; nil for anywhere
}

func (r *Reach) check(dims laplace.Dims, o Options) error {
	switch {
	case r == nil:
		return nil
	case o.Sensors < 1:
		return errors.New("a reach needs a number of sensors to move")
	case !(r.Distance > 0):
		return fmt.Errorf("the reach must be above 0, not %v", r.Distance)
	case len(r.Positions) != dims.Sensors() && !math.IsInf(r.Distance, 1):
		return fmt.Errorf("a reach of %v needs the positions of all %d sensors, not %d", r.Distance, dims.Sensors(), len(r.Positions))
	case slices.ContainsFunc(r.Start, func(sensor int) bool { return sensor < 0 || sensor >= dims.Sensors() }):
		return fmt.Errorf("the start %v is not among the %d sensors", r.Start, dims.Sensors())
	}
	return nil
}

// Joins reports whether a sensor can move from one output to another.
func (r *Reach) Joins(from, to int) bool {
	const rounding = 1e-9 // 0.3 − 0.2 is less than 0.1, and 0.4 − 0.3 is more
	return math.IsInf(r.Distance, 1) || floats.Distance(r.Positions[from], r.Positions[to], 2) <= r.Distance*(1+rounding)
}

// Moves returns, for each output of to, that of from whose sensor moves there, or −1 if
// none is left that can. It pairs as many as can be, by augmenting paths.
func (r *Reach) Moves(from, to []int) []int {
	taker, tried := slices.Repeat([]int{-1}, len(from)), make([]bool, len(from))
	var place func(j int) bool
	place = func(j int) bool {
		for _, isFree := range []bool{true, false} {
			for k := range from {
				// A sensor that can stay is tried first.
				i := (k + max(slices.Index(from, to[j]), 0)) % len(from)
				if tried[i] || isFree != (taker[i] < 0) || !r.Joins(from[i], to[j]) {
					continue
				}
				if tried[i] = true; isFree || place(taker[i]) {
					taker[i] = j
					return true
				}
			}
		}
		return false
	}
	for j := range to {
		clear(tried)
		place(j)
	}
	origins := slices.Repeat([]int{-1}, len(to))
	for i, j := range taker {
		if j >= 0 {
			origins[j] = from[i]
		}
	}
	return origins
}
