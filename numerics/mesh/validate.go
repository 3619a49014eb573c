package mesh

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A cell is degenerate when its volume is below flatness · (longest edge)^Dim.
const flatness = 1e-12

// CellError is the fault that [Mesh.Validate] found in one cell.
type CellError struct {
	Cell  int
	Cause string
}

func (e *CellError) Error() string { return fmt.Sprintf("cell %d %s", e.Cell, e.Cause) }

// Validate reports the first reason why finite elements cannot be built on the
// mesh: a coordinate that is not finite, a node in no cell, or a cell that has
// a missing node, has no volume or is given twice.
func (m *Mesh) Validate() error {
	switch {
	case m.Dim != 2 && m.Dim != 3:
		return fmt.Errorf("the dimension is %d, not 2 or 3", m.Dim)
	case len(m.Points)%m.Dim != 0 || len(m.Cells) != len(m.Tags)*(m.Dim+1):
		return fmt.Errorf("%d coordinates, %d cell nodes and %d tags do not fit together in %dD",
			len(m.Points), len(m.Cells), len(m.Tags), m.Dim)
	case len(m.Cells) == 0:
		return errors.New("the mesh has no cells")
	}
	for i, x := range m.Points {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("node %d has the coordinate %g", i/m.Dim, x)
		}
	}
	used := make([]bool, m.NumNodes())
	for i, node := range m.Cells {
		if node < 0 || int(node) >= len(used) {
			return &CellError{i / (m.Dim + 1), fmt.Sprintf("uses node %d, but there are %d nodes", node, len(used))}
		}
		used[node] = true
	}
	if node := slices.Index(used, false); node >= 0 {
		return fmt.Errorf("node %d at %g is in no cell", node, m.Point(node))
	}
	return m.validateShapes()
}

func (m *Mesh) validateShapes() error {
	// The cells so far, in a chain for each lowest node, with 0 as its end.
	latest, earlier, sorted := make([]int32, m.NumNodes()), make([]int32, m.NumCells()+1), make([][4]int32, m.NumCells()+1)
	for cell := range m.NumCells() {
		longest, edges := 0.0, m.edges(cell)
		for _, e := range edges[:m.Dim] {
			longest = max(longest, e[0]*e[0]+e[1]*e[1]+e[2]*e[2])
		}
		cube := longest
		if m.Dim == 3 {
			cube *= math.Sqrt(longest)
		}
		if sound := m.volumeOf(&edges) > flatness*cube; !sound {
			return &CellError{cell, fmt.Sprintf("is degenerate: its corners %g enclose nothing", m.corners(cell))}
		}
		nodes := m.sortedCell(cell)
		for other := latest[nodes[0]]; other > 0; other = earlier[other] {
			if sorted[other] == nodes {
				return &CellError{cell, fmt.Sprintf("repeats an earlier cell with the corners %g", m.corners(cell))}
			}
		}
		sorted[cell+1], earlier[cell+1], latest[nodes[0]] = nodes, latest[nodes[0]], int32(cell+1)
	}
	return nil
}

func (m *Mesh) corners(cell int) (points [][]float64) {
	for _, node := range m.Cell(cell) {
		points = append(points, m.Point(int(node)))
	}
	return points
}
