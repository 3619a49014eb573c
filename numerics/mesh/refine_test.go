package mesh_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/mesh"
)

// Whatever the order of a cell's nodes, a refined box is the box of twice the divisions.
func TestRefineKeepsTheShapeOfVoxels(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		lengths := []float64{4, 8, 12}[:dim]
		coarse, want := mesh.Box(lengths, []int{1, 2, 2}[:dim]), mesh.Box(lengths, []int{2, 4, 4}[:dim])
		for cell := range coarse.NumCells() {
			nodes := coarse.Cell(cell)
			nodes[0], nodes[cell%len(nodes)] = nodes[cell%len(nodes)], nodes[0]
		}
		fine, prolong := mesh.Refine(coarse)
		if err := fine.Validate(); err != nil || fine.NumNodes() != want.NumNodes() {
			t.Fatalf("%dD: %d nodes, and %v", dim, fine.NumNodes(), err)
		}
		if !slices.EqualFunc(centroids(fine), centroids(want), slices.Equal) {
			t.Errorf("%dD: the cells differ", dim)
		}
		var plane []float64
		for node := range coarse.NumNodes() {
			plane = append(plane, coarse.Point(node)[0]-2*coarse.Point(node)[dim-1])
		}
		for node, value := range prolong(plane) {
			if x := fine.Point(node); value != x[0]-2*x[dim-1] {
				t.Fatalf("%dD: the plane is %g at %g", dim, value, x)
			}
		}
	}
}

func centroids(m *mesh.Mesh) (all [][]float64) {
	for cell := range m.NumCells() {
		centroid := m.Centroid(cell)
		for axis, x := range centroid {
			centroid[axis] = math.Round(1e6 * x)
		}
		all = append(all, centroid)
	}
	slices.SortFunc(all, slices.Compare)
	return all
}
