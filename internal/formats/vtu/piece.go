package vtu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/vtk"
)

// maxCellNodes bounds the mean number of nodes in a cell.
const maxCellNodes = 1000

// add appends a piece to the grid. Of the data arrays it keeps the scalars.
func (r *reader) add(p *anyPiece, d *decoder) error {
	g := &r.grid
	counts := []int{p.NumVerts, p.NumLines, p.NumPolys, p.NumStrips, p.NumCells}
	if err := errors.Join(raw.CheckCount("nodes", p.NumPoints, raw.MaxNodes),
		raw.CheckCount("cells", slices.Min(counts), raw.MaxCells), raw.CheckCount("cells", slices.Max(counts), raw.MaxCells)); err != nil {
		return err
	}
	if p.NumPoints == 0 { // a process that held nothing
		return nil
	}
	width := min(max(p.Points.Components, 2), 3)
	p.Points.Name = "Points"
	points := d.values(p.Points, width*p.NumPoints)
	var lists []vtk.Cells
	cells := 0
	for i, arrays := range [][]dataArray{p.Verts, p.Lines, p.Polys, p.Strips, p.Cells} {
		if counts[i] > 0 {
			lists, cells = append(lists, d.cells(arrays, counts[i], i)), cells+counts[i]
		}
	}
	pointData, cellData := d.scalars(p.PointData, p.NumPoints), d.scalars(p.CellData, cells)
	if d.err != nil {
		return d.err
	}
	if g.Pieced && len(lists) == 1 {
		dropGhosts(lists[0].Types, cellData)
	}
	for _, list := range lists {
		for i := range list.Connectivity {
			if list.Connectivity[i] += float64(g.NumNodes()); g.Pieced && list.Connectivity[i] >= float64(g.NumNodes()+p.NumPoints) {
				return fmt.Errorf("a cell uses a node beyond the %d of its piece", p.NumPoints)
			}
		}
		if err := list.AddTo(g); err != nil {
			return err
		}
	}
	g.PointData, g.CellData = extend(g.PointData, pointData), extend(g.CellData, cellData)
	return g.AddPoints(points, width)
}

// cells reads n cells, of the i'th of PolyData's types or else of those that the arrays give.
func (d *decoder) cells(arrays []dataArray, n, i int) (cells vtk.Cells) {
	named := func(name string) dataArray {
		if i := slices.IndexFunc(arrays, func(a dataArray) bool { return a.Name == name }); i >= 0 {
			return arrays[i]
		}
		return dataArray{Name: name}
	}
	if cells.Ends = d.values(named("offsets"), n); d.err != nil {
		return cells
	}
	cells.Connectivity = d.values(named("connectivity"), min(int(cells.Ends[n-1]), maxCellNodes*n))
	if i < len(vtk.PolyTypes) {
		cells.Types = slices.Repeat(vtk.PolyTypes[i:i+1], n)
	} else {
		cells.Types = d.values(named("types"), n)
	}
	return cells
}

// dropGhosts empties the cells that are copies of another piece's.
func dropGhosts(types []float64, cellData []grid.Array) {
	for _, array := range cellData {
		for cell, mark := range array.Values {
			if array.Name == "vtkGhostType" && int(mark)&1 == 1 || array.Name == "vtkGhostLevels" && mark > 0 {
				types[cell] = 0
			}
		}
	}
}

// extend appends a piece's arrays to those of the pieces before it.
func extend(arrays, more []grid.Array) []grid.Array {
	earlier := arrays[:len(arrays):len(arrays)]
	for _, array := range more {
		if i := slices.IndexFunc(earlier, func(a grid.Array) bool { return a.Name == array.Name }); i >= 0 {
			arrays[i].Values = append(arrays[i].Values, array.Values...)
		} else {
			arrays = append(arrays, array)
		}
	}
	return arrays
}
