package fem

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/sboed/sboed/numerics/kernel"
)

// outline is a set of nodes, which are numbered as in the space.
type outline struct {
	space     *space
	inside    []int
	crossings []crossing
}

// crossing is where the outline's edge passes between two neighbours.
type crossing struct {
	inner, outer int
	point        kdtree.Point
}

// newOutline takes the nodes with at least half of the highest share. It goes by the mesh's
// order, so that a part of the mesh gets the same anchors.
func (m *Model) newOutline(shares []float64) outline {
	o, half := outline{space: m.space}, slices.Max(shares)/2
	for _, position := range m.space.position {
		node, share := int(position), shares[position]
		if share <= half {
			continue
		}
		o.inside = append(o.inside, node)
		for _, e := range m.lumped.from(int(m.space.order[node])) {
			if outer := int(m.space.position[e.to]); shares[outer] <= half {
				along, point := (share-half)/(share-shares[outer]), slices.Clone(o.point(node))
				floats.Scale(1-along, point)
				floats.AddScaled(point, along, o.point(outer))
				o.crossings = append(o.crossings, crossing{node, outer, point})
			}
		}
	}
	return o
}

func (o outline) point(node int) kdtree.Point { return o.space.mesh.Point(int(o.space.order[node])) }

// depth is the distance of a node from the edge.
type depth struct {
	node  int
	depth float64
}

// depths returns those of the nodes inside, with the greatest first.
func (o outline) depths() []depth {
	edge := make(kdtree.Points, len(o.crossings))
	for i, c := range o.crossings {
		edge[i] = c.point
	}
	tree, depths := kdtree.New(edge, false), make([]depth, len(o.inside))
	for i, node := range o.inside {
		_, squared := tree.Nearest(o.point(node))
		depths[i] = depth{node, math.Sqrt(squared)}
	}
	slices.SortStableFunc(depths, func(a, b depth) int { return cmp.Compare(b.depth, a.depth) })
	return depths
}

// mostAnchors bounds the cost of an edge that is long beside its depth.
const mostAnchors = 48

// anchors spreads points along the edge, each as far as it can be from the others, until
// none of the edge is further from one than reach. It returns the reach that they have.
func (o outline) anchors(reach float64) ([]kdtree.Point, float64) {
	var anchors []kdtree.Point
	squared, next := slices.Repeat([]float64{math.Inf(1)}, len(o.crossings)), 0
	for len(anchors) < mostAnchors && squared[next] > reach*reach {
		anchors = append(anchors, o.crossings[next].point)
		for i, c := range o.crossings {
			squared[i] = min(squared[i], c.point.Distance(o.crossings[next].point))
		}
		next = floats.MaxIdx(squared)
	}
	return anchors, max(reach, math.Sqrt(squared[next]))
}

// partition returns the share that each anchor has in each node. Shares fall off as a Gaussian.
func (o outline) partition(reach float64) kernel.Matrix {
	const negligible = 1e-9
	anchors, reach := o.anchors(reach)
	shares, weights := kernel.NewMatrix(len(o.space.order), len(anchors)), make([]float64, len(anchors))
	for node := range shares.Rows {
		for k, anchor := range anchors {
			weights[k] = -anchor.Distance(o.point(node)) / (reach * reach)
		}
		total := floats.LogSumExp(weights)
		for k, weight := range weights {
			if share := math.Exp(weight - total); share > negligible {
				shares.Row(node)[k] = float32(share)
			}
		}
	}
	return shares
}
