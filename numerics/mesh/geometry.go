package mesh

import (
	"math"
	"slices"
)

// edges returns the vectors from a cell's first node to its others. A triangle
// gets the unit normal as its third, so that one formula serves both dimensions.
func (m *Mesh) edges(cell int) [3][3]float64 {
	edges := [3][3]float64{2: {0, 0, 1}}
	nodes := m.Cell(cell)
	origin := m.Point(int(nodes[0]))
	for i, node := range nodes[1:] {
		for axis, x := range m.Point(int(node)) {
			edges[i][axis] = x - origin[axis]
		}
	}
	return edges
}

func determinant(a [3][3]float64) float64 {
	return a[0][0]*(a[1][1]*a[2][2]-a[1][2]*a[2][1]) -
		a[0][1]*(a[1][0]*a[2][2]-a[1][2]*a[2][0]) +
		a[0][2]*(a[1][0]*a[2][1]-a[1][1]*a[2][0])
}

// Volume returns the area of a triangle or the volume of a tetrahedron,
// whatever its orientation.
func (m *Mesh) Volume(cell int) float64 {
	edges := m.edges(cell)
	return m.volumeOf(&edges)
}

func (m *Mesh) volumeOf(edges *[3][3]float64) float64 {
	return math.Abs(determinant(*edges)) / float64(m.Dim*(m.Dim-1))
}

// Inverted reports whether a cell's nodes are in clockwise or left-handed order.
func (m *Mesh) Inverted(cell int) bool { return determinant(m.edges(cell)) < 0 }

// Centroid returns the mean of a cell's nodes.
func (m *Mesh) Centroid(cell int) []float64 {
	centroid := make([]float64, m.Dim)
	for _, node := range m.Cell(cell) {
		for axis, x := range m.Point(int(node)) {
			centroid[axis] += x / float64(m.Dim+1)
		}
	}
	return centroid
}

// Measure returns the area or volume of the whole mesh.
func (m *Mesh) Measure() float64 {
	sum := 0.0
	for cell := range m.NumCells() {
		sum += m.Volume(cell)
	}
	return sum
}

// NodeMeasures returns each node's part of the mesh's measure, ∫ φ.
func (m *Mesh) NodeMeasures() []float64 {
	measures := make([]float64, m.NumNodes())
	for cell := range m.NumCells() {
		share := m.Volume(cell) / float64(m.Dim+1)
		for _, node := range m.Cell(cell) {
			measures[node] += share
		}
	}
	return measures
}

// Bounds returns the least and the greatest coordinate along each axis.
func (m *Mesh) Bounds() (lower, upper []float64) {
	lower = slices.Repeat([]float64{math.Inf(1)}, m.Dim)
	upper = slices.Repeat([]float64{math.Inf(-1)}, m.Dim)
	for node := range m.NumNodes() {
		for axis, x := range m.Point(node) {
			lower[axis], upper[axis] = min(lower[axis], x), max(upper[axis], x)
		}
	}
	return lower, upper
}

// sortedCell returns a cell's nodes in ascending order, padded with zero.
func (m *Mesh) sortedCell(cell int) (nodes [4]int32) {
	slices.Sort(nodes[:copy(nodes[:], m.Cell(cell))])
	return nodes
}

// BoundaryFacets returns the edges (2D) or triangles (3D) that belong to one
// cell only, as Dim nodes each, in lexicographic order and not oriented.
func (m *Mesh) BoundaryFacets() (boundary []int32) {
	// Facets are sorted by their first node by counting, and then in small runs.
	end := make([]int, m.NumNodes()+1)
	for cell := range m.NumCells() {
		nodes := m.sortedCell(cell)
		end[nodes[0]+1] += m.Dim
		end[nodes[1]+1]++
	}
	for node := range m.NumNodes() {
		end[node+1] += end[node]
	}
	others := make([]uint64, len(m.Cells))
	for cell := range m.NumCells() {
		nodes := m.sortedCell(cell)
		for _, f := range facetCorners[:m.Dim+1] {
			first := nodes[f[0]]
			others[end[first]] = uint64(nodes[f[1]])<<32 | uint64(nodes[f[2]])*uint64(m.Dim-2)
			end[first]++
		}
	}
	start := 0
	for first := range m.NumNodes() {
		run := others[start:end[first]]
		slices.Sort(run)
		for i, rest := range run {
			if shared := i > 0 && run[i-1] == rest || i+1 < len(run) && run[i+1] == rest; !shared {
				boundary = append(boundary, []int32{int32(first), int32(rest >> 32), int32(rest)}[:m.Dim]...)
			}
		}
		start = end[first]
	}
	return boundary
}

// facetCorners are the corners that remain without each one. A triangle's
// facets have only the first two.
var facetCorners = [4][3]int{{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}}
