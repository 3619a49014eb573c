// Package design chooses when, and where, to measure next, by conditional
// expected information gain (cEIG). It knows no PDE: any differentiable model
// with Gaussian prior and noise plugs in as a [Backend].
//
// All designs of a stage see the same parameter draws and the same noise, and
// are judged by their paired differences.
package design

import (
	"encoding/binary"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Backend is a model that designs are evaluated on. [laplace.Explicit] makes one
// from a formula and its Jacobian.
type Backend = laplace.Model

// Design is a choice of measurements: each of its sensors on each of its days.
type Design struct {
	Days    []int // of each scan in order, past scans included
	Sensors []int // outputs of the backend, ascending; nil means all
	// Route, where sensors move, has the Sensors of each scan. The design then has none of its own.
	Route [][]int
}

// SensorsOf returns those of scan number i.
func (d Design) SensorsOf(i int) []int {
	if d.Route != nil {
		return d.Route[i]
	}
	return d.Sensors
}

// On returns the design with other days. A route is cut short, or stays where it ends.
func (d Design) On(days []int) Design {
	moved := Design{Days: days, Sensors: d.Sensors}
	for i := 0; i < len(days) && len(d.Route) > 0; i++ {
		moved.Route = append(moved.Route, d.Route[min(i, len(d.Route)-1)])
	}
	return moved
}

// Uniform returns scans days spread evenly over the candidates.
func Uniform(candidates, scans int) []int {
	days := make([]int, scans)
	for i := range days {
		days[i] = (i+1)*(candidates+1)/(scans+1) - 1
	}
	return days
}

func (d Design) key() string {
	key := binary.AppendUvarint(nil, uint64(len(d.Days)))
	for _, index := range slices.Concat(d.Days, d.Sensors) {
		key = binary.AppendUvarint(key, uint64(index))
	}
	for _, sensors := range d.Route {
		for _, index := range sensors {
			key = binary.AppendUvarint(key, uint64(index+1))
		}
		key = append(key, 0)
	}
	return string(key)
}

// union returns the indices of both, ascending.
func union(a []int, b ...int) []int { return slices.Compact(merged(a, b...)) }

// merged is union, but keeps an index as often as it occurs.
func merged(a []int, b ...int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return both
}

// without undoes merged, and passes over indices that a lacks.
func without(a []int, b ...int) []int {
	rest := slices.Clone(a)
	for _, index := range b {
		if i := slices.Index(rest, index); i >= 0 {
			rest = slices.Delete(rest, i, i+1)
		}
	}
	return rest
}

func occurrences(indices []int, index int) (count int) {
	for _, other := range indices {
		if other == index {
			count++
		}
	}
	return count
}

func indices(from, to int) []int {
	var all []int
	for i := from; i < to; i++ {
		all = append(all, i)
	}
	return all
}
