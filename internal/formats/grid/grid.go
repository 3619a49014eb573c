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

// The shapes that a mesh is made of.
var (
	Triangle    = Shape{"triangle", 2, 3}
	Tetrahedron = Shape{"tetra", 3, 4}
)

// Array is a named value, or tuple of values, for each node or each cell.
type Array struct {
	Name   string
	Values []float64
}

// Grid is the content of a mesh file, in the file's own order.
type Grid struct {
	Points      []float64 // x, y and z of each node
	PointData   []Array
	CellData    []Array // for all cells, also those of lower dimension
	RegionNames map[int32]string
	CellNumbers []int // what the file calls each cell; nil if it counts from 0
	Warnings    []string

	shapes    []Shape // each kind that was added
	numCells  int
	dim       int     // the highest so far
	simplices []int32 // the nodes of the simplices of that dimension
	positions []int32 // and their places among all cells
}

// NumNodes returns the number of nodes, used or not.
func (g *Grid) NumNodes() int { return len(g.Points) / 3 }

// NumCells returns the number of cells of any shape.
func (g *Grid) NumCells() int { return g.numCells }

// Dim returns the highest dimension of a cell.
func (g *Grid) Dim() int { return g.dim }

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
		g.dim, g.simplices, g.positions = shape.Dim, nil, nil
	}
	if shape.Dim == g.dim && (shape == Triangle || shape == Tetrahedron) {
		if len(nodes) != shape.Nodes {
			return fmt.Errorf("%s is a %s with %d nodes", g.cellName(g.numCells), shape.Name, len(nodes))
		}
		for _, node := range nodes {
			if !raw.IsInt32(node) || node < 0 {
				return fmt.Errorf("%s uses node %g", g.cellName(g.numCells), node)
			}
			g.simplices = append(g.simplices, int32(node))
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

// Names lists the names of arrays.
func Names(arrays []Array) []string {
	names := make([]string, len(arrays))
	for i, array := range arrays {
		names[i] = array.Name
	}
	return names
}

// Scalars returns the arrays that have one value for each of n nodes or cells.
func Scalars(arrays []Array, n int) []Array {
	return slices.DeleteFunc(slices.Clone(arrays), func(a Array) bool { return len(a.Values) != n })
}
