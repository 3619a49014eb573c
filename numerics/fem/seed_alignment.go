package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// anchorReach is the scale, as a share of the outline's greatest depth, from which
// the first state follows its shape. Smaller lobes are more likely errors of drawing.
const anchorReach = 0.7

// alignment moves a grown front onto the outline. With v = u/θ, and r the mean of
// v along the nearby edge, logit v gains logit edge − logit r.
type alignment struct {
	entry int
	odds  float64 // of the edge, at its mean
	// The mean of a field along the nearby edge is shares·means·field, where means
	// has a column for each node of the rim, which lie on either side of the edge,
	// or just inside it for a measured density.
	shares, means kernel.Matrix
	rim           []int
}

func (m *Model) newAlignment(o outline, greatestDepth float64) *alignment {
	a := &alignment{entry: m.tail.entry(SeedEdge, 0), odds: math.Exp(m.problem.Seed.LogitEdge.Mean), shares: o.partition(anchorReach * greatestDepth)}
	for _, c := range o.crossings {
		if a.rim = append(a.rim, c.inner); !m.problem.Seed.IsMeasured {
			a.rim = append(a.rim, c.outer)
		}
	}
	a.means = kernel.NewMatrix(a.shares.Cols, len(a.rim))
	for anchor := range a.means.Rows {
		row, total := a.means.Row(anchor), float32(0)
		for i, node := range a.rim {
			row[i] = a.shares.Row(node)[anchor]
			total += row[i]
		}
		kernel.Scale(1/total, row)
	}
	return a
}

// alignmentWork has the lanes of each node of the rim, and of each anchor.
type alignmentWork struct{ rim, anchors kernel.Matrix }

// nearby sets dst to the mean of u along the nearby edge.
func (a *alignment) nearby(d *diffuser, dst, u kernel.Field) {
	w := a.work(d)
	for i, node := range a.rim {
		copy(w.rim.Row(i), u.Node(node)[:])
	}
	kernel.Mul(w.anchors, a.means, w.rim)
	kernel.Mul(d.lanes(dst), a.shares, w.anchors)
}

// addNearbyTransposed adds M⁻¹ times the transpose of nearby to dst.
func (a *alignment) addNearbyTransposed(d *diffuser, dst, weights kernel.Field) {
	w := a.work(d)
	kernel.TMul(w.anchors, a.shares, d.lanes(weights))
	kernel.TMul(w.rim, a.means, w.anchors)
	for i, node := range a.rim {
		kernel.Axpy(1/d.mass[node], w.rim.Row(i), dst.Node(node)[:])
	}
}

func (a *alignment) work(d *diffuser) *alignmentWork {
	d.aligning.rim.Reshape(len(a.rim), kernel.Lanes)
	d.aligning.anchors.Reshape(a.means.Rows, kernel.Lanes)
	return &d.aligning
}

// aligned is the result of an alignment, with its derivatives in u, its nearby mean,
// the logit of the edge, and log θ.
type aligned struct{ u, inU, inNearby, inEdge, inCapacity float64 }

// each visits the result at every node and lane. It uses the first scratch field.
func (a *alignment) each(d *diffuser, at *points, before kernel.Field, visit func(i, lane int, result aligned)) {
	// These keep r off 0 and 1.
	const least, most = 1e-12, 1 - 1e-4
	var capacity, odds [kernel.Lanes]float64
	for lane := range kernel.Lanes {
		capacity[lane], odds[lane] = at.capacity(lane), a.odds*at.factors[a.entry][lane]
	}
	nearby := d.field(0)
	a.nearby(d, nearby, before)
	for i, u := range before[:d.nodes()*kernel.Lanes] {
		lane := i % kernel.Lanes
		if u <= 0 {
			visit(i, lane, aligned{})
			continue
		}
		theta := capacity[lane]
		v, mean := min(float64(u)/theta, 1), min(float64(nearby[i])/theta, 1)
		r := least + most*mean
		full, empty := odds[lane]*v*(1-r), (1-v)*r
		inverse := 1 / (full + empty)
		result := aligned{u: theta * full * inverse, inEdge: theta * full * empty * inverse * inverse}
		result.inU, result.inNearby = odds[lane]*r*(1-r)*inverse*inverse, -most*odds[lane]*v*(1-v)*inverse*inverse
		result.inCapacity = result.u - theta*(result.inU*v+result.inNearby*mean)
		visit(i, lane, result)
	}
}

func (a *alignment) advance(d *diffuser, at *points, dst, u kernel.Field) {
	a.each(d, at, u, func(i, _ int, r aligned) { dst[i] = float32(r.u) })
}

func (a *alignment) tangent(s *splitSolver, at *points, before []float32) {
	edge, capacity, nearby := &s.change[a.entry], &s.change[s.tail.entry(Capacity, 0)], s.field(1)
	a.nearby(&s.diffuser, nearby, s.u)
	a.each(&s.diffuser, at, s.spread(s.field(2), before), func(i, lane int, r aligned) {
		s.u[i] = float32(r.inU*float64(s.u[i]) + r.inNearby*float64(nearby[i]) + r.inEdge*edge[lane] + r.inCapacity*capacity[lane])
	})
}

func (a *alignment) adjoint(s *splitSolver, at *points, before []float32) {
	edge, capacity, nearby := &s.change[a.entry], &s.change[s.tail.entry(Capacity, 0)], s.field(1)
	a.each(&s.diffuser, at, s.spread(s.field(2), before), func(i, lane int, r aligned) {
		w := float64(s.mass[i/kernel.Lanes] * s.u[i])
		edge[lane] += r.inEdge * w
		capacity[lane] += r.inCapacity * w
		s.u[i], nearby[i] = float32(r.inU)*s.u[i], float32(r.inNearby*w)
	})
	a.addNearbyTransposed(&s.diffuser, s.u, nearby)
}
