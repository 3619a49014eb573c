// Package tetgen reads the .node and .ele files of TetGen and Triangle.
package tetgen

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// records reads lines of numbers, without comments.
type records struct{ *raw.Cursor }

func newRecords(data []byte) records {
	data, _ = text.Clean(data)
	return records{raw.NewCursor(data)}
}

// next returns a line of at least n numbers, which are zeros after a failure.
func (r records) next(n int) []float64 {
	for r.Remaining() > 0 {
		line, _, _ := strings.Cut(r.Row(), "#")
		numbers, err := raw.ParseFloats([]byte(strings.ReplaceAll(line, ",", " ")))
		if r.Check(err); len(numbers) >= n {
			return numbers
		} else if len(numbers) > 0 {
			r.Failf("it has %d numbers where %d are needed", len(numbers), n)
		}
	}
	r.Failf("the file is cut short")
	return make([]float64, n)
}

func (r records) count(things string, n float64, limit int) int {
	if !raw.IsInt32(n) {
		r.Failf("the number of %s is %g", things, n)
	}
	return r.Count(things, int(n), limit)
}

// Parse reads a pair of files, which count from 0 or from 1. The cells' last
// attribute becomes the cell array "attribute".
func Parse(nodeFile, cellFile []byte) (*grid.Grid, error) {
	g := new(grid.Grid)
	dim, first, err := readNodes(g, newRecords(nodeFile))
	if err != nil {
		return nil, fmt.Errorf("the TetGen .node file: %w", err)
	}
	if err := readCells(g, newRecords(cellFile), dim, first); err != nil {
		return nil, fmt.Errorf("the TetGen .ele file: %w", err)
	}
	return g, nil
}

func readNodes(g *grid.Grid, r records) (dim int, first float64, err error) {
	header := r.next(2)
	if dim = int(header[1]); dim != 2 && dim != 3 {
		r.Failf("the dimension is %g, not 2 or 3", header[1])
	}
	for i, n := 0, r.count("nodes", header[0], raw.MaxNodes); i < n && r.OK(); i++ {
		node := r.next(1 + dim)
		if i == 0 {
			first = node[0]
		} else if node[0] != first+float64(i) {
			r.Failf("node %g follows node %g", node[0], first+float64(i-1))
		}
		r.Check(g.AddPoints(node[1:][:dim], dim))
	}
	return dim, first, r.Err()
}

func readCells(g *grid.Grid, r records, dim int, first float64) error {
	header := append(r.next(2), 0)
	shape, ok := map[[2]float64]grid.Shape{
		{2, 3}: grid.Triangle, {2, 6}: grid.Triangle6, {3, 4}: grid.Tetrahedron, {3, 10}: grid.Tetrahedron10,
	}[[2]float64{float64(dim), header[1]}]
	if !ok {
		r.Failf("cells of %g nodes are not simplices in %dD", header[1], dim)
	}
	var tags []float64
	attributes := r.count("attributes", header[2], 100)
	for n := r.count("cells", header[0], raw.MaxCells); n > 0 && r.OK(); n-- {
		cell := r.next(1 + shape.Nodes + attributes)
		if attributes > 0 {
			tags = append(tags, cell[shape.Nodes+attributes])
		}
		nodes := cell[1:][:shape.Nodes]
		for i := range nodes {
			nodes[i] -= first
		}
		g.CellNumbers = append(g.CellNumbers, int(cell[0]))
		r.Check(g.AddCell(shape, nodes))
	}
	g.CellData = []grid.Array{{Name: "attribute", Values: tags}}
	return r.Err()
}
