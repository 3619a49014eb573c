package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/mesh"
)

// space is the P1 space of a mesh, with its nodes renumbered for a sparse
// factor. All the matrices and fields of this package use that numbering.
type space struct {
	mesh     *mesh.Mesh
	position []int32 // of each mesh node in the new numbering
	graph    *sparse.Graph
}

func newSpace(m *mesh.Mesh) *space {
	n := m.NumNodes()
	s := &space{mesh: m, position: make([]int32, n)}
	for position, node := range sparse.NestedDissection(sparse.NewGraph(n, m.Cells, m.Dim+1), m.Points, m.Dim) {
		s.position[node] = int32(position)
	}
	cells := make([]int32, len(m.Cells))
	for i, node := range m.Cells {
		cells[i] = s.position[node]
	}
	s.graph = sparse.NewGraph(n, cells, m.Dim+1)
	return s
}

// fromMeshOrder renumbers a nodal field.
func (s *space) fromMeshOrder(field []float64) []float64 {
	if len(field) != len(s.position) {
		panic("fem: a field needs one value for each node")
	}
	x := make([]float64, len(field))
	for node, position := range s.position {
		x[position] = field[node]
	}
	return x
}

// toMeshOrder undoes fromMeshOrder.
func (s *space) toMeshOrder(x []float64) []float64 {
	field := make([]float64, len(s.position))
	for node, position := range s.position {
		field[node] = x[position]
	}
	return field
}

// assemble returns the matrix of ∫ a∇φ·∇φ + bφφ, with a and b given by cell.
func (s *space) assemble(coefficients func(cell int) (a, b float64)) *sparse.Symmetric {
	matrix := sparse.NewSymmetric(s.graph)
	for cell := range s.mesh.NumCells() {
		a, b := coefficients(cell)
		nodes, volume, gradients := s.mesh.Cell(cell), s.mesh.Volume(cell), s.gradients(cell)
		s.addMass(matrix, nodes, b*volume)
		for i, row := range nodes {
			for j, column := range nodes {
				matrix.Add(s.position[row], s.position[column], a*volume*r3.Dot(gradients[i], gradients[j]))
			}
		}
	}
	return matrix
}

// addMass adds ∫ φᵢφⱼ = measure·(1 + δᵢⱼ)/(k(k+1)) over a simplex of k nodes.
func (s *space) addMass(matrix *sparse.Symmetric, nodes []int32, measure float64) {
	share := measure / float64(len(nodes)*(len(nodes)+1))
	for _, row := range nodes {
		matrix.Add(s.position[row], s.position[row], share)
		for _, column := range nodes {
			matrix.Add(s.position[row], s.position[column], share)
		}
	}
}

// addBoundaryMass adds ∫ c φφ over the boundary, with c given by cell.
func (s *space) addBoundaryMass(matrix *sparse.Symmetric, coefficient func(cell int) float64) {
	onBoundary := map[[3]int32]bool{}
	for facet := range slices.Chunk(s.mesh.BoundaryFacets(), s.mesh.Dim) {
		onBoundary[facetKey(facet)] = true
	}
	var facet []int32
	for cell := range s.mesh.NumCells() {
		nodes := s.mesh.Cell(cell)
		for opposite := range nodes {
			facet = append(append(facet[:0], nodes[:opposite]...), nodes[opposite+1:]...)
			if onBoundary[facetKey(facet)] {
				// The height over a facet is 1/|∇φ| of the opposite node.
				measure := float64(s.mesh.Dim) * s.mesh.Volume(cell) * r3.Norm(s.gradients(cell)[opposite])
				s.addMass(matrix, facet, coefficient(cell)*measure)
			}
		}
	}
}

func facetKey(facet []int32) [3]int32 {
	key := [3]int32{2: math.MaxInt32}
	copy(key[:], facet)
	slices.Sort(key[:])
	return key
}

// gradients returns ∇φ of each node of a cell: the basis dual to its edges. A
// triangle is given the unit normal as a third edge.
func (s *space) gradients(cell int) [4]r3.Vec {
	nodes := s.mesh.Cell(cell)
	edges := [3]r3.Vec{2: {Z: 1}}
	for i, node := range nodes[1:] {
		edges[i] = r3.Sub(s.point(node), s.point(nodes[0]))
	}
	determinant := r3.Dot(edges[0], r3.Cross(edges[1], edges[2]))
	var gradients [4]r3.Vec
	for i := range s.mesh.Dim {
		gradients[i+1] = r3.Scale(1/determinant, r3.Cross(edges[(i+1)%3], edges[(i+2)%3]))
		gradients[0] = r3.Sub(gradients[0], gradients[i+1])
	}
	return gradients
}

func (s *space) point(node int32) r3.Vec {
	var x [3]float64
	copy(x[:], s.mesh.Point(int(node)))
	return r3.Vec{X: x[0], Y: x[1], Z: x[2]}
}
