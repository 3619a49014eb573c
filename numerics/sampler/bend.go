package sampler

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// A ridge is probed this many deviations to either side. One whose slope turns there by
	// less than straight is left alone.
	probeReach, straight = 1.5, 2.5
	mostBends            = 2
	// Two scalars share a ridge from this correlation on.
	tied = 0.7
)

// bend straightens a ridge of the posterior. Two treatments that were given together have
// one: scans fix the sum of their effects, which is a curve in their logarithms. At
// ξ = along·x, the ridge lies curve(ξ)·across away from the straight line. Both are unit
// vectors, and across is at right angles to along and to that of earlier bends, so adding
// it keeps volumes.
type bend struct {
	along, across []float32
	turn          float64 // of its slope, where it was probed
	curve
}

// findBends returns the sharpest along the watched rows. It probes each alone, and then
// the sharpest again, each with those before it held still.
func (m *metric) findBends(objective laplace.Objective, watch kernel.Matrix) []bend {
	bends := m.probe(objective, m.ridges(watch), false)
	slices.SortStableFunc(bends, func(a, b bend) int { return cmp.Compare(b.turn, a.turn) })
	var distinct []float32
	for i, b := range bends {
		isNew := !slices.ContainsFunc(bends[:i], func(earlier bend) bool { return math.Abs(kernel.Dot(earlier.along, b.along)) > tied })
		if isNew && len(distinct) < min(mostBends, watch.Cols-1)*watch.Cols {
			distinct = append(distinct, b.along...)
		}
	}
	alongs := kernel.View(len(distinct)/watch.Cols, watch.Cols, distinct)
	if laplace.Orthonormalize(alongs); alongs.Rows > 1 {
		bends = m.probe(objective, alongs, true)
	}
	bends = bends[:min(len(bends), alongs.Rows)]
	for i, b := range bends {
		bends[i].curve = m.trace(objective, b)
	}
	return bends
}

// ridges returns a unit vector for each watched scalar. It measures a step along that scalar's
// ridge by all the scalars that are tied to it, so that the ridge may turn far and stay a graph.
func (m *metric) ridges(watch kernel.Matrix) kernel.Matrix {
	scalars, ridges := kernel.NewMatrix(watch.Rows, watch.Cols), kernel.NewMatrix(watch.Rows, watch.Cols)
	for i := range watch.Rows {
		copy(scalars.Row(i), watch.Row(i))
		laplace.Orthonormalize(scalars.RowRange(i, i+1))
	}
	m.scale(scalars, -0.5)
	covariance := func(i, j int) float64 { return kernel.Dot(scalars.Row(i), scalars.Row(j)) }
	for i := range ridges.Rows {
		for j := range scalars.Rows {
			if c := covariance(i, j); c*c >= tied*tied*covariance(i, i)*covariance(j, j) {
				kernel.Axpy(float32(c), scalars.Row(j), ridges.Row(i))
			}
		}
		laplace.Orthonormalize(ridges.RowRange(i, i+1))
	}
	return ridges
}

// probe returns the bends that are not straight, without their curves. Across is the
// direction of the Gauss-Newton step that would bring the ridge's slope back.
func (m *metric) probe(objective laplace.Objective, alongs kernel.Matrix, inTurn bool) (bends []bend) {
	if alongs.Rows == 0 {
		return nil
	}
	turns := kernel.NewMatrix(2*alongs.Rows, alongs.Cols)
	for i := range turns.Rows {
		kernel.Axpy(probeReach*float32(1-i%2*2), alongs.Row(i/2), turns.Row(i))
	}
	m.scale(turns, -0.5)
	objective.Turn(m.anchor, turns)
	m.scale(turns, -0.5)
	for j := range alongs.Rows {
		across := turns.Row(2 * j)
		kernel.Axpy(1, turns.Row(2*j+1), across)
		for i := range j + 1 {
			if held := alongs.Row(i); inTurn || i == j {
				kernel.Axpy(float32(-kernel.Dot(held, across)), held, across)
			}
		}
		length := math.Sqrt(kernel.Dot(across, across))
		if turn := length / (2 * probeReach); turn > straight && !math.IsInf(turn, 0) {
			kernel.Scale(float32(1/length), across)
			bends = append(bends, bend{along: alongs.Row(j), across: across, turn: turn})
		}
	}
	return bends
}
