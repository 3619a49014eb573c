package vtk

import (
	"fmt"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// VTK's numbers for the two simplices.
const (
	TriangleType    = 5
	TetrahedronType = 10
)

// PolyTypes are the types of PolyData's four lists of cells, in the order of their data.
var PolyTypes = [4]float64{2, 4, 7, 6}

var shapes = map[float64]grid.Shape{
	0: {Name: "empty"}, 1: {Name: "vertex"}, 2: {Name: "polyvertex"},
	3: {Name: "line", Dim: 1}, 4: {Name: "polyline", Dim: 1}, 21: {Name: "line3", Dim: 1},
	35: {Name: "line4", Dim: 1}, 68: {Name: "Lagrange curve", Dim: 1},

	TriangleType: grid.Triangle, 6: {Name: "triangle strip", Dim: 2}, 7: {Name: "polygon", Dim: 2},
	8: {Name: "pixel", Dim: 2}, 9: {Name: "quad", Dim: 2}, 22: grid.Triangle6,
	23: {Name: "quad8", Dim: 2}, 28: {Name: "quad9", Dim: 2}, 34: {Name: "triangle7", Dim: 2},
	69: {Name: "Lagrange triangle", Dim: 2}, 70: {Name: "Lagrange quad", Dim: 2},

	TetrahedronType: grid.Tetrahedron, 11: {Name: "voxel", Dim: 3}, 12: {Name: "hexahedron", Dim: 3},
	13: {Name: "wedge", Dim: 3}, 14: {Name: "pyramid", Dim: 3}, 24: grid.Tetrahedron10,
	25: {Name: "hexahedron20", Dim: 3}, 26: {Name: "wedge15", Dim: 3}, 27: {Name: "pyramid13", Dim: 3},
	29: {Name: "hexahedron27", Dim: 3}, 42: {Name: "polyhedron", Dim: 3},
	71: {Name: "Lagrange tetra", Dim: 3}, 72: {Name: "Lagrange hexahedron", Dim: 3},
}

// shapeOf reads Lagrange cells, which DOLFINx and MFEM write, and three-sided
// polygons as the simplices that they are.
func shapeOf(cellType float64, nodes int) (grid.Shape, bool) {
	switch {
	case nodes == 3 && (cellType == 69 || cellType == 7 || cellType == 6):
		return grid.Triangle, true
	case nodes == 4 && cellType == 71:
		return grid.Tetrahedron, true
	case nodes == 6 && cellType == 69:
		return grid.Triangle6, true
	case nodes == 10 && cellType == 71:
		return grid.Tetrahedron10, true
	}
	shape, ok := shapes[cellType]
	return shape, ok
}

// Cells is a list of cells of VTK's types. The nodes of cell i stop before Connectivity[Ends[i]].
type Cells struct{ Types, Ends, Connectivity []float64 }

// AddTo adds the cells to a grid.
func (c *Cells) AddTo(g *grid.Grid) error {
	types, ends, connectivity := c.Types, c.Ends, c.Connectivity
	if len(types) != len(ends) {
		return fmt.Errorf("there are %d cells but %d cell types", len(ends), len(types))
	}
	start := 0
	for cell, cellType := range types {
		end := int(ends[cell])
		if !raw.IsInt32(ends[cell]) || end < start || end > len(connectivity) {
			return fmt.Errorf("cell %d (counting from 0) runs from offset %d to %g in a connectivity of %d", cell, start, ends[cell], len(connectivity))
		}
		shape, ok := shapeOf(cellType, end-start)
		if !ok {
			return fmt.Errorf("VTK cell type %g is not supported; only triangles and tetrahedra are", cellType)
		}
		if err := g.AddCell(shape, connectivity[start:end]); err != nil {
			return err
		}
		start = end
	}
	return nil
}
