package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/mesh"
)

// space is the P1 space of a mesh, with its nodes renumbered for a sparse factor
// or for the cache. All the matrices and fields of this package use that numbering.
type space struct {
	mesh     *mesh.Mesh
	order    []int32 // the mesh nodes in the new numbering
	position []int32 // of each mesh node in it
}

func newSpace(m *mesh.Mesh, order []int32) *space {
	s := &space{mesh: m, order: order, position: make([]int32, len(order))}
	for position, node := range order {
		s.position[node] = int32(position)
	}
	return s
}

// graph joins the mesh nodes of each cell of perCell nodes.
func (s *space) graph(cells []int32, perCell int) *sparse.Graph {
	renumbered := make([]int32, len(cells))
	for i, node := range cells {
		renumbered[i] = s.position[node]
	}
	return sparse.NewGraph(len(s.position), renumbered, perCell)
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
func (s *space) assemble(graph *sparse.Graph, coefficients func(cell int) (a, b float64)) *sparse.Symmetric {
	matrix := sparse.NewSymmetric(graph)
	for cell := range s.mesh.NumCells() {
		a, b := coefficients(cell)
		nodes, volume, g := s.mesh.Cell(cell), s.mesh.Volume(cell), gradients(s.mesh, cell)
		s.addMass(matrix, nodes, b*volume)
		for i, row := range nodes {
			for j, column := range nodes {
				matrix.Add(s.position[row], s.position[column], a*volume*r3.Dot(g[i], g[j]))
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

// eachBoundaryFacet visits the facets on the boundary, in the order of their cells.
func (s *space) eachBoundaryFacet(visit func(cell int, facet []int32, measure float64)) {
	onBoundary, isInside := map[[3]int32]bool{}, slices.Repeat([]bool{true}, len(s.position))
	for facet := range slices.Chunk(s.mesh.BoundaryFacets(), s.mesh.Dim) {
		onBoundary[facetKey(facet)] = true
		for _, node := range facet {
			isInside[node] = false
		}
	}
	var facet []int32
	for cell := range s.mesh.NumCells() {
		nodes := s.mesh.Cell(cell)
		for opposite := range nodes {
			if isInside[nodes[(opposite+1)%len(nodes)]] {
				continue
			}
			facet = append(append(facet[:0], nodes[:opposite]...), nodes[opposite+1:]...)
			if onBoundary[facetKey(facet)] {
				// The height over a facet is 1/|∇φ| of the opposite node.
				visit(cell, facet, float64(s.mesh.Dim)*s.mesh.Volume(cell)*r3.Norm(gradients(s.mesh, cell)[opposite]))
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
func gradients(m *mesh.Mesh, cell int) (g [4]r3.Vec) {
	nodes := m.Cell(cell)
	sides, origin := [3]r3.Vec{2: {Z: 1}}, point(m, nodes[0])
	for i, node := range nodes[1:] {
		sides[i] = r3.Sub(point(m, node), origin)
	}
	determinant := r3.Dot(sides[0], r3.Cross(sides[1], sides[2]))
	for i := range m.Dim {
		g[i+1] = r3.Scale(1/determinant, r3.Cross(sides[(i+1)%3], sides[(i+2)%3]))
		g[0] = r3.Sub(g[0], g[i+1])
	}
	return g
}

func point(m *mesh.Mesh, node int32) r3.Vec {
	x := m.Point(int(node))
	if m.Dim == 2 {
		return r3.Vec{X: x[0], Y: x[1]}
	}
	return r3.Vec{X: x[0], Y: x[1], Z: x[2]}
}

// coordinates returns those of one node after another.
func (s *space) coordinates() []float64 {
	coordinates := make([]float64, 0, len(s.mesh.Points))
	for _, node := range s.order {
		coordinates = append(coordinates, s.mesh.Point(int(node))...)
	}
	return coordinates
}
