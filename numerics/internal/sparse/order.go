package sparse

import (
	"math"
	"slices"
)

// cuts is the number of slabs between which a separator is sought.
const cuts = 64

// NestedDissection returns the nodes in an order that keeps the Cholesky factor
// sparse: two halves, each ordered likewise, and then the separator between
// them. Separators are plane cuts through points, which has dim coordinates for
// each node.
func NestedDissection(g *Graph, points []float64, dim int) []int32 {
	d := dissection{graph: g, points: points, dim: dim, normals: cutNormals(dim), slab: make([]int8, g.Size())}
	order := make([]int32, g.Size())
	for i := range order {
		order[i], d.slab[i] = int32(i), outside
	}
	d.dissect(order)
	return order
}

const outside = -1

type dissection struct {
	graph   *Graph
	points  []float64
	dim     int
	normals [][]float64
	slab    []int8 // of each node along the current normal, or outside
}

// cutNormals returns the directions with small whole components, both signs of
// each, since a separator is taken from the lower side of its cut.
func cutNormals(dim int) [][]float64 {
	var normals [][]float64
	if dim == 2 {
		for _, n := range [][2]float64{{1, 0}, {2, 1}, {1, 1}, {1, 2}} {
			x, y := n[0], n[1]
			normals = append(normals, []float64{x, y}, []float64{-y, x}, []float64{-x, -y}, []float64{y, -x})
		}
		return normals
	}
	for i := range 27 {
		if n := []float64{float64(i%3 - 1), float64(i/3%3 - 1), float64(i/9 - 1)}; i != 13 {
			normals = append(normals, n)
		}
	}
	return normals
}

// dissect reorders nodes in place.
func (d *dissection) dissect(nodes []int32) {
	if len(nodes) < 3 {
		return
	}
	var bestNormal []float64
	bestCut, bestCost := 0, math.Inf(1)
	for _, normal := range d.normals {
		d.slice(nodes, normal)
		if cut, cost := d.cheapestCut(nodes); cost < bestCost {
			bestNormal, bestCut, bestCost = normal, cut, cost
		}
	}
	var below, above, separator []int32
	if bestNormal != nil {
		d.slice(nodes, bestNormal)
		for _, node := range nodes {
			switch {
			case int(d.slab[node]) > bestCut:
				above = append(above, node)
			case d.reach(node) > bestCut:
				separator = append(separator, node)
			default:
				below = append(below, node)
			}
		}
	}
	for _, node := range nodes {
		d.slab[node] = outside
	}
	d.dissect(below)
	d.dissect(above)
	copy(nodes, slices.Concat(below, above, separator))
}

// slice sorts nodes into equally thick slabs along normal.
func (d *dissection) slice(nodes []int32, normal []float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, node := range nodes {
		height := d.height(node, normal)
		low, high = min(low, height), max(high, height)
	}
	for _, node := range nodes {
		d.slab[node] = 0
		if high > low {
			d.slab[node] = int8((d.height(node, normal) - low) / (high - low) * (cuts - 0.5))
		}
	}
}

func (d *dissection) height(node int32, normal []float64) float64 {
	height := 0.0
	for axis, component := range normal {
		height += component * d.points[int(node)*d.dim+axis]
	}
	return height
}

// reach returns the highest slab among a node and its neighbours.
func (d *dissection) reach(node int32) int {
	highest := int8(outside)
	for _, neighbour := range d.graph.row(int(node)) {
		highest = max(highest, d.slab[neighbour])
	}
	return int(highest)
}

// cheapestCut minimises |separator| / (|below|·|above|). A node is in the
// separator of the cut above slab c when slab ≤ c < reach.
func (d *dissection) cheapestCut(nodes []int32) (cut int, cost float64) {
	var entering, leaving [cuts]int
	for _, node := range nodes {
		entering[d.slab[node]]++
		leaving[d.reach(node)]++
	}
	cost = math.Inf(1)
	entered, below := 0, 0
	for c := range cuts - 1 {
		entered += entering[c]
		below += leaving[c]
		if above := len(nodes) - entered; below > 0 && above > 0 {
			if ratio := float64(entered-below) / (float64(below) * float64(above)); ratio < cost {
				cut, cost = c, ratio
			}
		}
	}
	return cut, cost
}
