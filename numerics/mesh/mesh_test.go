package mesh_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/mesh"
)

func TestBox(t *testing.T) {
	for _, c := range []struct {
		box                  *mesh.Mesh
		lengths              []float64
		nodes, cells, facets int
	}{
		{mesh.Box([]float64{3, 2}, []int{4, 5}), []float64{3, 2}, 30, 40, 18},
		{mesh.Box([]float64{3, 2, 0.5}, []int{2, 3, 4}), []float64{3, 2, 0.5}, 60, 144, 4 * (6 + 8 + 12)},
	} {
		m := c.box
		if err := m.Validate(); err != nil {
			t.Fatal(err)
		}
		if facets := len(m.BoundaryFacets()) / m.Dim; m.NumNodes() != c.nodes || m.NumCells() != c.cells || facets != c.facets {
			t.Errorf("%dD: %d nodes, %d cells, %d boundary facets", m.Dim, m.NumNodes(), m.NumCells(), facets)
		}
		if lower, upper := m.Bounds(); floats.Norm(lower, 1) != 0 || !slices.Equal(upper, c.lengths) {
			t.Errorf("%dD: bounds %v to %v", m.Dim, lower, upper)
		}
		if math.Abs(m.Measure()-floats.Prod(c.lengths)) > 1e-12 {
			t.Errorf("%dD: measure %g", m.Dim, m.Measure())
		}
	}
}

func TestValidateNamesThePlace(t *testing.T) {
	for want, spoil := range map[string]func(*mesh.Mesh){
		"node 2 has the coordinate NaN": func(m *mesh.Mesh) { m.Points[5] = math.NaN() },
		"cell 1 uses node 9":            func(m *mesh.Mesh) { m.Cells[4] = 9 },
		"cell 0 is degenerate":          func(m *mesh.Mesh) { copy(m.Point(1), []float64{0.5, 0.5}) },
		"node 4 at [7 7] is in no cell": func(m *mesh.Mesh) { m.Points = append(m.Points, 7, 7) },
		"cell 2 repeats":                func(m *mesh.Mesh) { m.Cells, m.Tags = append(m.Cells, 3, 1, 0), append(m.Tags, 1) },
		"do not fit together":           func(m *mesh.Mesh) { m.Tags = nil },
	} {
		m := mesh.Box([]float64{1, 1}, []int{1, 1})
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLocateReproducesThePoint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, lengths := range [][]float64{{3, 2}, {1e4, 1e-2}, {1, 2, 3}} {
		m := mesh.Box(lengths, []int{7, 5, 3}[:len(lengths)])
		locator := mesh.NewLocator(m)
		for trial := range 1000 {
			point, inside := slices.Clone(m.Point(trial%m.NumNodes())), true
			for axis := 0; axis < m.Dim && trial >= m.NumNodes(); axis++ {
				point[axis] = lengths[axis] * (1.2*random.Float64() - 0.1)
				inside = inside && point[axis] >= 0 && point[axis] <= lengths[axis]
			}
			cell, weights, ok := locator.Locate(point)
			if ok != inside {
				t.Fatalf("%v in %v: found is %v", point, lengths, ok)
			}
			if !ok {
				continue
			}
			rebuilt := make([]float64, m.Dim)
			for i, node := range m.Cell(cell) {
				floats.AddScaled(rebuilt, weights[i], m.Point(int(node)))
			}
			if !floats.EqualApprox(rebuilt, point, 1e-10) {
				t.Fatalf("weights %v give %v, not %v", weights, rebuilt, point)
			}
		}
		if _, _, ok := locator.Locate(slices.Repeat([]float64{math.NaN()}, m.Dim)); ok {
			t.Error("NaN is inside the mesh")
		}
	}
}
