package matlab

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// The names that iso2mesh, brain2mesh and FieldTrip give to a mesh's arrays.
var (
	nodeNames = []string{"node", "nodes", "no", "brain_n", "pos"}
	cellNames = []string{"elem", "elems", "element", "elements", "el", "brain_el", "tet"}
)

func shortName(v raw.Variable) string { return v.Name[strings.LastIndexByte(v.Name, '.')+1:] }

// find returns the one variable with any of names, or nil.
func find(variables []raw.Variable, names []string) *raw.Variable {
	found := slices.DeleteFunc(slices.Clone(variables), func(v raw.Variable) bool {
		return !slices.Contains(names, strings.ToLower(shortName(v)))
	})
	if len(found) != 1 {
		return nil
	}
	return &found[0]
}

// HasMesh reports whether a file's variables are those of one mesh.
func HasMesh(variables []raw.Variable) bool {
	return find(variables, nodeNames) != nil && find(variables, cellNames) != nil
}

// Mesh reads a row for each node, and a row for each cell with its nodes counted
// from 1. One more column of the cells becomes the cell array "region".
func Mesh(variables []raw.Variable) (*grid.Grid, error) {
	nodes, nodesErr := find(variables, nodeNames).Read()
	cells, cellsErr := find(variables, cellNames).Read()
	if err := cmp.Or(nodesErr, cellsErr); err != nil {
		return nil, err
	}
	if len(nodes.Shape) != 2 || len(cells.Shape) != 2 || nodes.Shape[1] < 2 || nodes.Shape[1] > 4 {
		return nil, fmt.Errorf("its nodes have the shape %v and its cells %v, but a MATLAB mesh has a row for each", nodes.Shape, cells.Shape)
	}
	g, flat := new(grid.Grid), true
	for node := range slices.Chunk(nodes.Values, nodes.Shape[1]) {
		if err := g.AddPoints(node[:min(3, len(node))], min(3, len(node))); err != nil {
			return nil, err
		}
		flat = flat && g.Points[len(g.Points)-1] == g.Points[2]
	}
	width := cells.Shape[1]
	shape := map[int]grid.Shape{4: grid.Tetrahedron, 5: grid.Tetrahedron, 10: grid.Tetrahedron10, 11: grid.Tetrahedron10}[width]
	if flat || width == 3 {
		shape = map[int]grid.Shape{3: grid.Triangle, 4: grid.Triangle, 6: grid.Triangle6, 7: grid.Triangle6}[width]
	}
	if shape.Nodes == 0 {
		return nil, fmt.Errorf("its cells have %d columns, which are not those of a triangle or tetrahedron and its label", width)
	}
	var tags []float64
	for cell := range slices.Chunk(cells.Values, width) {
		g.CellNumbers, tags = append(g.CellNumbers, g.NumCells()+1), append(tags, cell[shape.Nodes:]...)
		for i, node := range cell[:shape.Nodes] {
			if cell[i]--; node < 1 {
				return nil, fmt.Errorf("element %d uses node %g, but MATLAB counts from 1", g.NumCells()+1, node)
			}
		}
		if err := g.AddCell(shape, cell[:shape.Nodes]); err != nil {
			return nil, err
		}
	}
	g.CellData = append(others(variables, g.NumCells()), grid.Array{Name: "region", Values: tags})
	return g, nil
}

// others returns the variables that have a value for each cell.
func others(variables []raw.Variable, cells int) (arrays []grid.Array) {
	for _, v := range variables {
		if array, err := v.Read(); err == nil && len(array.Values) == cells && slices.Contains(array.Shape, cells) {
			arrays = append(arrays, grid.Array{Name: shortName(v), Values: array.Values})
		}
	}
	return arrays
}
