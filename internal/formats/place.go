package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/table"
)

var errElsewhere = errors.New("its coordinates are not the mesh's")

// placeByCoordinates gives each node the value of the row that lies at it, to
// the digits that text usually has.
func (f *File) placeByCoordinates(t *table.Table, axes Axes, domain *grid.Domain) ([]float64, error) {
	values, _, err := f.values(t, axes.Found())
	if err != nil {
		return nil, err
	}
	m := domain.Mesh
	nodes := grid.NewNodeFinder(m)
	placed, lines := make([]float64, m.NumNodes()), make([]int, m.NumNodes())
	for i, row := range t.Rows {
		point, err := axes.Position(row, domain)
		if err != nil && !errors.Is(err, errOffPlane) {
			return nil, err
		}
		node, ok := nodes.Find(point)
		if !ok {
			continue // perhaps a node in no cell
		}
		if lines[node] != 0 && values[i] != placed[node] {
			return nil, fmt.Errorf("lines %d and %d both give the node at %g", lines[node], row.Line, m.Point(node))
		}
		placed[node], lines[node] = values[i], row.Line
	}
	for twin, first := range nodes.Twins {
		placed[twin], lines[twin] = placed[first], lines[first]
	}
	node := slices.Index(lines, 0)
	if node < 0 {
		return placed, nil
	}
	err = fmt.Errorf("none of its %d rows lies at the mesh's node %g", len(t.Rows), m.Point(node))
	if found := slices.DeleteFunc(lines, func(line int) bool { return line == 0 }); 2*len(found) < m.NumNodes() {
		err = fmt.Errorf("%w: %w", errElsewhere, err)
	}
	return nil, err
}

// spansAnAxis reports whether a column runs between the mesh's bounds, as a coordinate does.
func spansAnAxis(t *table.Table, column int, domain *grid.Domain) bool {
	numbers, err := t.Numbers(column)
	if err != nil {
		return false
	}
	lower, upper := domain.Mesh.Bounds()
	for axis := range lower {
		if math.Abs(floats.Min(numbers)-lower[axis])+math.Abs(floats.Max(numbers)-upper[axis]) < 1e-3*(upper[axis]-lower[axis]) {
			return true
		}
	}
	return false
}
