package sampler

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// A ridge is measured this many deviations to either side.
	probeReach = 1.5
	// One whose slope turns there by less than straight is left alone.
	straight  = 0.7
	mostBends = 4
)

// bend straightens a ridge of the posterior. Two treatments that were given together have
// one: scans fix the sum of their effects, which is a curve in their logarithms. At
// ξ = along·w, the ridge lies ψ(ξ)·across away from the straight line, with
//
//	ψ(ξ) = (exp(κξ) − 1 − κξ)/κ².
//
// Across is at right angles to along and to that of earlier bends, so adding it keeps volumes.
type bend struct {
	along, across []float32
	kappa         float64
}

func (b bend) offset(xi float64) float64 { return (b.slope(xi) - xi) / b.kappa }
func (b bend) slope(xi float64) float64  { return math.Expm1(b.kappa*xi) / b.kappa }

func (b bend) size() float64 {
	return math.Sqrt(kernel.Dot(b.across, b.across)) * (b.slope(probeReach) - b.slope(-probeReach)) / 2
}

// findBends returns those along the watched rows, the sharpest first. It measures each
// alone, and then the sharpest again, each with those before it held still.
func (m *metric) findBends(objective laplace.Objective, watch kernel.Matrix) []bend {
	alongs := kernel.NewMatrix(watch.Rows, watch.Cols)
	alongs.CopyFrom(watch)
	m.scale(alongs, -0.5)
	for i := range alongs.Rows {
		laplace.Orthonormalize(alongs.RowRange(i, i+1))
	}
	isStraight := func(b bend) bool { return !(b.size() > straight) }
	alone := slices.DeleteFunc(m.measureBends(objective, alongs, false), isStraight)
	slices.SortStableFunc(alone, func(a, b bend) int { return cmp.Compare(b.size(), a.size()) })
	if len(alone) <= 1 {
		return alone
	}
	alongs = kernel.NewMatrix(min(len(alone), mostBends, watch.Cols), watch.Cols)
	for i := range alongs.Rows {
		copy(alongs.Row(i), alone[i].along)
	}
	laplace.Orthonormalize(alongs)
	return slices.DeleteFunc(m.measureBends(objective, alongs, true), isStraight)
}

// measureBends takes the Gauss-Newton step that would bring the ridge's slope back, at
// ξ = ±probeReach. That step is ψ′(ξ)·across, and so their ratio gives κ.
func (m *metric) measureBends(objective laplace.Objective, alongs kernel.Matrix, inTurn bool) (bends []bend) {
	// Beyond these, κ would overflow or lose its digits.
	const steepest, flattest = 1, 1e-3
	turns := kernel.NewMatrix(2*alongs.Rows, alongs.Cols)
	for i := range turns.Rows {
		kernel.Axpy(probeReach*float32(1-i%2*2), alongs.Row(i/2), turns.Row(i))
	}
	m.scale(turns, -0.5)
	objective.Turn(m.anchor, turns)
	m.scale(turns, -0.5)
	for j := range alongs.Rows {
		ahead, behind := turns.Row(2*j), turns.Row(2*j+1)
		for i := range j + 1 {
			if held := alongs.Row(i); inTurn || i == j {
				kernel.Axpy(float32(-kernel.Dot(held, ahead)), held, ahead)
				kernel.Axpy(float32(-kernel.Dot(held, behind)), held, behind)
			}
		}
		sum := slices.Clone(ahead)
		kernel.Axpy(1, behind, sum)
		b := bend{along: alongs.Row(j), across: sum}
		b.kappa = math.Log(max(kernel.Dot(ahead, sum), 0)/max(kernel.Dot(behind, sum), 0)) / probeReach
		b.kappa = math.Copysign(min(max(math.Abs(b.kappa), flattest), steepest), b.kappa)
		kernel.Scale(float32(-1/(probeReach*(b.slope(probeReach)-b.slope(-probeReach)))), sum)
		bends = append(bends, b)
	}
	return bends
}
