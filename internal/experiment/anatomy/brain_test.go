package anatomy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/mesh"
)

func smallestAngle(m *mesh.Mesh) float64 {
	smallest := math.Pi
	for cell := range m.NumCells() {
		var edges []float64
		for i, node := range m.Cell(cell) {
			edges = append(edges, floats.Distance(m.Point(int(node)), m.Point(int(m.Cell(cell)[(i+1)%3])), 2))
		}
		slices.Sort(edges)
		smallest = min(smallest, math.Asin(2*m.Volume(cell)/(edges[1]*edges[2])))
	}
	return smallest * 180 / math.Pi
}

func TestBrainAtAnyResolution(t *testing.T) {
	for _, resolution := range []float64{CoarsestBrain, 1, 0.25, 0.093, 0.04} {
		d := Brain(resolution)
		m := d.Mesh
		if err := m.Validate(); err != nil {
			t.Fatal(err)
		}
		for cell := range m.NumCells() {
			if m.Inverted(cell) {
				t.Fatalf("resolution %g: cell %d folds over", resolution, cell)
			}
		}
		// Euler's formula holds for a disc with no holes or hanging nodes.
		boundary := len(m.BoundaryFacets()) / 2
		edge := math.Sqrt(4 / math.Sqrt(3) * m.Measure() / float64(m.NumCells()))
		if angle := smallestAngle(m); angle < 25 || m.NumCells() != 2*m.NumNodes()-boundary-2 ||
			math.Abs(edge/resolution-1) > 0.1 || len(d.Regions()) != 2 {
			t.Errorf("resolution %g: smallest angle %.1f°, edge %.3g, regions %v", resolution, angle, edge, d.Regions())
		}
	}
}
