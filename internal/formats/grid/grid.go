// Package grid holds what a mesh file says, whatever its format, and extracts
// the mesh of triangles or tetrahedra from it.
package grid

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Shape is a kind of cell.
type Shape struct {
	Name  string
	Dim   int
	Nodes int // 0 if it varies
}

// The shapes that a mesh is made of. Those of second order have their corners
// first, and then a node on each edge.
var (
	Triangle      = Shape{"triangle", 2, 3}
	Tetrahedron   = Shape{"tetra", 3, 4}
	Triangle6     = Shape{"triangle6", 2, 6}
	Tetrahedron10 = Shape{"tetra10", 3, 10}

	Simplices = []Shape{Triangle, Tetrahedron, Triangle6, Tetrahedron10}
)

// Grid is the content of a mesh file, in the file's own order.
type Grid struct {
	Points      []float64 // x, y and z of each node
	PointData   []Array
	CellData    []Array // for all cells, also those of lower dimension
	Space       Space
	Pieced      bool      // whether it was stored in pieces, each with its own copy of the nodes between them
	Times       []float64 // of a series of which it is one step, where none was chosen
	CellNumbers []int     // what the file calls each cell; nil if it counts from 0
	Warnings    []string

	shapes    []Shape // each kind that was added
	numCells  int
	dim       int        // the highest so far
	simplices []int32    // the nodes of the simplices of that dimension
	positions []int32    // and their places among all cells
	edgeNodes [][2]int32 // the other nodes of those of second order, each after its simplex
}

// NumNodes returns the number of nodes, used or not.
func (g *Grid) NumNodes() int { return len(g.Points) / 3 }

// NumCells returns the number of cells of any shape.
func (g *Grid) NumCells() int { return g.numCells }

// Dim returns the highest dimension of a cell.
func (g *Grid) Dim() int { return g.dim }

// Keeps reports whether the cell at a position is one of the mesh's.
func (g *Grid) Keeps(position int32) bool {
	_, kept := slices.BinarySearch(g.positions, position)
	return kept
}

// Warn adds a warning, unless it is there.
func (g *Grid) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(g.Warnings, text) {
		g.Warnings = append(g.Warnings, text)
	}
}

// AddPoints appends nodes that have width coordinates each.
func (g *Grid) AddPoints(coordinates []float64, width int) error {
	if width < 2 || width > 3 || len(coordinates)%width != 0 {
		return fmt.Errorf("%d coordinates, %d for each node, do not make points in 2D or 3D", len(coordinates), width)
	}
	if err := raw.CheckCount("nodes", g.NumNodes()+len(coordinates)/width, raw.MaxNodes); err != nil {
		return err
	}
	for point := range slices.Chunk(coordinates, width) {
		var padded [3]float64
		copy(padded[:], point)
		g.Points = append(g.Points, padded[:]...)
	}
	return nil
}

// AddCell appends a cell, given the positions of its nodes counted from 0.
func (g *Grid) AddCell(shape Shape, nodes []float64) error {
	if err := raw.CheckCount("cells", g.numCells+1, raw.MaxCells); err != nil {
		return err
	}
	if !slices.Contains(g.shapes, shape) {
		g.shapes = append(g.shapes, shape)
	}
	if shape.Dim > g.dim {
		g.dim, g.simplices, g.positions, g.edgeNodes = shape.Dim, nil, nil, nil
	}
	if shape.Dim == g.dim && slices.Contains(Simplices, shape) {
		if len(nodes) != shape.Nodes {
			return fmt.Errorf("%s is a %s with %d nodes", g.cellName(g.numCells), shape.Name, len(nodes))
		}
		for i, node := range nodes {
			switch {
			case !raw.IsInt32(node) || node < 0:
				return fmt.Errorf("%s uses node %g", g.cellName(g.numCells), node)
			case i <= g.dim:
				g.simplices = append(g.simplices, int32(node))
			default:
				g.edgeNodes = append(g.edgeNodes, [2]int32{int32(len(g.positions)), int32(node)})
			}
		}
		g.positions = append(g.positions, int32(g.numCells))
	}
	g.numCells++
	return nil
}

func (g *Grid) cellName(position int) string {
	if position < len(g.CellNumbers) {
		return fmt.Sprintf("element %d", g.CellNumbers[position])
	}
	return fmt.Sprintf("cell %d (counting from 0)", position)
}
