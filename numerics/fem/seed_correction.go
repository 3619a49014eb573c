package fem

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// MeasuredEdge returns the prior of the seed's edge, given the density that was measured inside
// its outline. If that still falls toward the outline, it is a front that was cut off, and the tail
// goes on from its last value. A level one tells nothing of the tail, and leaves the seed's own prior.
func (p Problem) MeasuredEdge() Scalar {
	const leastFall, variance = 1.15, 0.01
	shares, neighbours := p.Seed.Inside, newEdges(p.Mesh, make([]int32, p.Mesh.NumCells()))
	half := slices.Max(shares) / 2
	// layer returns the mean density of the nodes inside that touch some others, and marks them.
	layer := func(isBeyond func(node int32) bool) (mean float64, marked []bool) {
		var sum, count float64
		marked = make([]bool, len(shares))
		for node, share := range shares {
			for _, e := range neighbours.from(node) {
				if share > half && !isBeyond(int32(node)) && isBeyond(e.to) {
					sum, count, marked[node] = sum+p.Initial[node], count+share, true
				}
			}
		}
		return sum / count / math.Exp(p.Tumour.LogCapacity.Mean), marked
	}
	outermost, isOutermost := layer(func(node int32) bool { return shares[node] <= half })
	next, _ := layer(func(node int32) bool { return isOutermost[node] })
	if outermost > 0 && outermost < 1 && next > leastFall*outermost {
		return Scalar{math.Log(outermost / (1 - outermost)), variance}
	}
	return p.Seed.LogitEdge
}

// correction puts a measured density in place of the grown one, inside its outline.
type correction struct {
	resection
	measured diagonal
}

// corrections returns the move that does so, if there is one.
func (m *Model) corrections() []move {
	seed := m.problem.Seed
	if seed == nil || !seed.IsMeasured {
		return nil
	}
	return []move{{day: -1, event: correction{m.newResection(seed.Inside), m.nodal(m.problem.Initial, func(u float64) float64 { return u })}}}
}

func (c correction) advance(d *diffuser, at *points, dst, u kernel.Field) {
	c.resection.advance(d, at, dst, u)
	kernel.Mix(dst, d.ones, whole, dst, whole, c.measured)
}
