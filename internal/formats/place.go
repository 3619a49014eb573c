package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/numerics/mesh"
)

var errOffPlane = errors.New("off the plane of the 2D mesh")

// placeByCoordinates gives each node the value of the row that lies at it, to
// the digits that text usually has.
func placeByCoordinates(t *table.Table, axes []int, values []float64, domain *grid.Domain) ([]float64, error) {
	m := domain.Mesh
	nodes := newNodeFinder(m)
	placed, lines := make([]float64, m.NumNodes()), make([]int, m.NumNodes())
	for i, row := range t.Rows {
		point, err := Position(row, axes, domain)
		if err != nil && !errors.Is(err, errOffPlane) {
			return nil, err
		}
		node, ok := nodes.find(point)
		if !ok {
			continue // perhaps a node in no cell
		}
		if lines[node] != 0 && values[i] != placed[node] {
			return nil, fmt.Errorf("lines %d and %d both give the node at %g", lines[node], row.Line, m.Point(node))
		}
		placed[node], lines[node] = values[i], row.Line
	}
	if node := slices.Index(lines, 0); node >= 0 {
		return nil, fmt.Errorf("none of its %d rows lies at the mesh's node %g", len(t.Rows), m.Point(node))
	}
	return placed, nil
}

// Position reads a point in the mesh's coordinates from the given columns. For a
// 2D mesh, three columns are a place in the space of its file.
func Position(row table.Row, axes []int, domain *grid.Domain) ([]float64, error) {
	var point [3]float64
	for axis, column := range axes {
		var err error
		if point[axis], err = row.Finite(column); err != nil {
			return nil, err
		}
	}
	// Where the plane is one of constant z, people write z = 0 whatever its height.
	if len(axes) == domain.Mesh.Dim || point[2] == 0 && domain.Frame.Axes[0][2] == 0 && domain.Frame.Axes[1][2] == 0 {
		return point[:domain.Mesh.Dim], nil
	}
	inPlane := domain.Frame.FromSpace(point)
	if distance := math.Abs(inPlane[2]); distance > 1e-4*floats.Norm(point[:], 2) {
		return nil, fmt.Errorf("line %d: %g lies %.3g %w", row.Line, point, distance, errOffPlane)
	}
	return inPlane[:2], nil
}

// nodeFinder bins nodes by a tolerance, a tenth of the shortest edge.
type nodeFinder struct {
	mesh      *mesh.Mesh
	tolerance float64
	bins      map[[3]int]int
}

func newNodeFinder(m *mesh.Mesh) *nodeFinder {
	f := &nodeFinder{mesh: m, tolerance: math.Inf(1), bins: map[[3]int]int{}}
	for cell := range m.NumCells() {
		nodes := m.Cell(cell)
		for i, a := range nodes {
			for _, b := range nodes[:i] {
				f.tolerance = min(f.tolerance, floats.Distance(m.Point(int(a)), m.Point(int(b)), 2)/10)
			}
		}
	}
	for node := range m.NumNodes() {
		f.bins[f.bin(m.Point(node), 0)] = node
	}
	return f
}

// bin returns the bin of a point, or with bit a of shifts set, its nearer neighbour along axis a.
func (f *nodeFinder) bin(point []float64, shifts int) (bin [3]int) {
	for axis, x := range point {
		x /= 2 * f.tolerance
		if bin[axis] = int(math.Round(x)); shifts>>axis&1 == 1 {
			bin[axis] += int(math.Copysign(1, x-math.Round(x)))
		}
	}
	return bin
}

func (f *nodeFinder) find(point []float64) (int, bool) {
	if point == nil {
		return 0, false
	}
	for shifts := range 1 << len(point) {
		if node, ok := f.bins[f.bin(point, shifts)]; ok && floats.Distance(point, f.mesh.Point(node), 2) <= f.tolerance {
			return node, true
		}
	}
	return 0, false
}
