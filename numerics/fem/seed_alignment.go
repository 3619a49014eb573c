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

// These keep r off 0 and 1.
const leastNearby, mostNearby = 1e-12, 1 - 1e-4

// laneOdds holds, for each lane, θ and the odds of the edge.
type laneOdds struct{ capacity, crowding, odds kernel.PerLane }

// prepare puts the nearby mean in the first scratch field.
func (a *alignment) prepare(d *diffuser, at *points, before kernel.Field) (l laneOdds, nearby kernel.Field) {
	for lane := range kernel.Lanes {
		l.capacity[lane], l.crowding[lane], l.odds[lane] = float32(at.capacity(lane)), float32(1/at.capacity(lane)), float32(a.odds*at.factors[a.entry][lane])
	}
	a.nearby(d, d.field(0), before)
	return l, d.field(0)
}

// share returns u/θ, within 0 and 1.
func (l *laneOdds) share(u float32, lane int) float32 {
	if v := u * l.crowding[lane]; v > 1 {
		return 1
	} else if v > 0 {
		return v
	}
	return 0
}

// aligned holds the derivatives of an alignment in u, its nearby mean, the logit of the edge, and log θ.
type aligned struct{ inU, inNearby, inEdge, inCapacity float32 }

// slopes takes a u above 0. With full = odds·v·(1 − r) and empty = (1 − v)·r, the result is θ·full/(full + empty).
func (l *laneOdds) slopes(u, nearby float32, lane int) (s aligned) {
	v, mean, odds, theta := l.share(u, lane), l.share(nearby, lane), l.odds[lane], l.capacity[lane]
	r := leastNearby + mostNearby*mean
	full, empty := odds*v*(1-r), (1-v)*r
	inverse := 1 / (full + empty)
	s.inU, s.inNearby = odds*(1-r)*inverse*(r*inverse), -mostNearby*odds*(1-v)*inverse*(v*inverse)
	s.inEdge, s.inCapacity = theta*(full*inverse)*(empty*inverse), theta*(full*inverse-s.inU*v-s.inNearby*mean)
	return s
}

func (a *alignment) advance(d *diffuser, at *points, dst, before kernel.Field) {
	l, nearby := a.prepare(d, at, before)
	for node := range d.nodes() {
		to, from, means := dst.Node(node), before.Node(node), nearby.Node(node)
		for lane, u := range from {
			v, r := l.share(u, lane), leastNearby+mostNearby*l.share(means[lane], lane)
			full := l.odds[lane] * v * (1 - r)
			to[lane] = l.capacity[lane] * full / (full + (1-v)*r)
		}
	}
}

func (a *alignment) tangent(s *splitSolver, at *points, frame []float32) {
	edge, capacity, change := &s.change[a.entry], &s.change[s.tail.entry(Capacity, 0)], s.field(1)
	a.nearby(&s.diffuser, change, s.u)
	before := s.spread(s.field(2), frame)
	l, nearby := a.prepare(&s.diffuser, at, before)
	for i, u := range before[:s.nodes()*kernel.Lanes] {
		var r aligned
		lane := i % kernel.Lanes
		if u > 0 {
			r = l.slopes(u, nearby[i], lane)
		}
		s.u[i] = r.inU*s.u[i] + r.inNearby*change[i] + r.inEdge*float32(edge[lane]) + r.inCapacity*float32(capacity[lane])
	}
}

func (a *alignment) adjoint(s *splitSolver, at *points, frame []float32) {
	edge, capacity, weights := &s.change[a.entry], &s.change[s.tail.entry(Capacity, 0)], s.field(1)
	before := s.spread(s.field(2), frame)
	l, nearby := a.prepare(&s.diffuser, at, before)
	for i, u := range before[:s.nodes()*kernel.Lanes] {
		var r aligned
		lane, w := i%kernel.Lanes, s.mass[i/kernel.Lanes]*s.u[i]
		if u > 0 {
			r = l.slopes(u, nearby[i], lane)
		}
		edge[lane] += float64(r.inEdge * w)
		capacity[lane] += float64(r.inCapacity * w)
		s.u[i], weights[i] = r.inU*s.u[i], r.inNearby*w
	}
	a.addNearbyTransposed(&s.diffuser, s.u, weights)
}
