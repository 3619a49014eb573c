package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/numerics/mesh"
)

// edge is −∫ ∇φᵢ·∇φⱼ over the cells of one region, seen from node i.
type edge struct {
	to, region int32
	weight     float64
}

// edges holds the stiffness matrix of every region, in the order of the mesh.
type edges struct {
	start []int
	all   []edge
}

// rightAngle is the cosine below which two gradients do not couple. A voxel
// mesh thus keeps only the edges along its axes: 6 of a node's 14 in 3D.
const rightAngle = 1e-6

func newEdges(m *mesh.Mesh, regions []int32) *edges {
	const usual = 6
	lists, room := make([][]edge, m.NumNodes()), make([]edge, usual*m.NumNodes())
	for node := range lists {
		lists[node] = room[usual*node:][:0:usual]
	}
	add := func(from int32, e edge) {
		for k, old := range lists[from] {
			if old.to == e.to && old.region == e.region {
				lists[from][k].weight += e.weight
				return
			}
		}
		lists[from] = append(lists[from], e)
	}
	for cell, region := range regions {
		nodes, volume, g := m.Cell(cell), m.Volume(cell), gradients(m, cell)
		for i, a := range nodes {
			for j, b := range nodes[:i] {
				if dot := r3.Dot(g[i], g[j]); dot*dot > rightAngle*rightAngle*r3.Norm2(g[i])*r3.Norm2(g[j]) {
					add(a, edge{b, region, -volume * dot})
					add(b, edge{a, region, -volume * dot})
				}
			}
		}
	}
	e := &edges{start: make([]int, 1, len(lists)+1), all: slices.Concat(lists...)}
	for node, list := range lists {
		e.start = append(e.start, e.start[node]+len(list))
	}
	return e
}

func (e *edges) from(node int) []edge { return e.all[e.start[node]:e.start[node+1]] }

// pairs lists the two ends of every edge.
func (e *edges) pairs() []int32 {
	ends := make([]int32, 0, len(e.all))
	for node := range len(e.start) - 1 {
		for _, edge := range e.from(node) {
			if int(edge.to) > node {
				ends = append(ends, int32(node), edge.to)
			}
		}
	}
	return ends
}

// stiffness is Gershgorin's bound on the eigenvalues of diag(mass)⁻¹ ∫ a∇φ·∇φ,
// with a given by region.
func (e *edges) stiffness(a, mass []float64) (bound float64) {
	for node, m := range mass {
		bound = max(bound, e.rowBound(a, node)/m)
	}
	return bound
}

// rowBound is the part of that bound that one node has, before it is divided by its mass.
func (e *edges) rowBound(a []float64, node int) (bound float64) {
	for _, edge := range e.from(node) {
		bound += a[edge.region] * (edge.weight + math.Abs(edge.weight))
	}
	return bound
}
