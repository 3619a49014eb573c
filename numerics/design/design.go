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
	Days    []int // ascending, past scans included
	Sensors []int // outputs of the backend, ascending; nil means all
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
	return string(key)
}

// union returns the indices of both, ascending.
func union(a []int, b ...int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}

// without returns the indices of a that are not in b.
func without(a []int, b ...int) []int {
	return slices.DeleteFunc(slices.Clone(a), func(index int) bool { return slices.Contains(b, index) })
}

func indices(from, to int) []int {
	var all []int
	for i := from; i < to; i++ {
		all = append(all, i)
	}
	return all
}
