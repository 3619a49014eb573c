// Package vtk reads unstructured grids and PolyData in VTK's legacy format, text or binary.
package vtk

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// Magic starts every file.
const Magic = "# vtk DataFile"

// cellKeywords start the lists of cells: those of PolyTypes, and an unstructured grid's.
var cellKeywords = [...]string{"VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS", "CELLS"}

type parser struct {
	*raw.Cursor
	grid  grid.Grid
	lists [len(cellKeywords)]Cells

	arrays   *[]grid.Array // where attributes go
	tuples   int           // in each of them
	lastText string        // of the last array of strings
}

// Parse reads a file of any version up to 5.1.
func Parse(data []byte) (*grid.Grid, error) {
	p := &parser{Cursor: raw.NewCursor(text.Narrow(data)), arrays: new([]grid.Array)}
	p.SkipPast(Magic)
	p.Line()
	p.Line() // the title, which may be empty
	for format := p.keyword(); format != "ASCII" && p.OK(); format = p.keyword() {
		if format == "BINARY" {
			p.Order = binary.BigEndian
			break
		}
		if format == "" || format == "DATASET" {
			p.Failf("the third line must be ASCII or BINARY")
		}
	}
	if _, dataset := p.keyword(), p.keyword(); dataset != "UNSTRUCTURED_GRID" && dataset != "POLYDATA" {
		p.Check(OtherDataSet(dataset))
	}
	for keyword := p.keyword(); keyword != ""; keyword = p.keyword() {
		p.readSection(keyword)
	}
	if !p.OK() {
		return nil, p.Err()
	}
	for _, list := range p.lists {
		if err := list.AddTo(&p.grid); err != nil {
			return nil, err
		}
	}
	return &p.grid, nil
}

// OtherDataSet is the error for a kind of data set that is not read.
func OtherDataSet(name string) error {
	remedy := "apply ParaView's Merge Blocks or Tetrahedralize filter, and save it as .vtu"
	if name == "STRUCTURED_POINTS" || strings.HasSuffix(name, "ImageData") {
		remedy = "save the image from ParaView as MetaImage (.mhd)"
	}
	return fmt.Errorf("the VTK data set is %.40q, and only unstructured grids and PolyData are supported; %s", name, remedy)
}

func (p *parser) keyword() string { return strings.ToUpper(p.Word()) }

func (p *parser) count(things string, limit int) int { return p.Count(things, p.TextInt(), limit) }

func (p *parser) readSection(keyword string) {
	switch keyword {
	case "POINTS":
		n := p.count("nodes", raw.MaxNodes)
		p.Check(p.grid.AddPoints(p.values(p.Word(), 3*n), 3))
	case "CELL_TYPES":
		p.lists[len(PolyTypes)].Types = p.values("int", p.TextInt())
	case "POINT_DATA":
		p.arrays, p.tuples = &p.grid.PointData, p.TextInt()
	case "CELL_DATA":
		p.arrays, p.tuples = &p.grid.CellData, p.TextInt()
	case "FIELD":
		p.Word()
		for n := p.TextInt(); n > 0 && p.OK(); n-- {
			if name := p.Word(); name != "NULL_ARRAY" {
				width, tuples := p.TextInt(), p.TextInt()
				p.readArray(name, p.Word(), width*tuples)
			}
		}
	default:
		i := slices.Index(cellKeywords[:], keyword)
		if i < 0 {
			p.readAttribute(keyword)
			return
		}
		list := &p.lists[i]
		if p.readCells(list, p.count("cells", raw.MaxCells), p.TextInt()); i < len(PolyTypes) {
			list.Types = slices.Repeat(PolyTypes[i:i+1], len(list.Ends))
		}
	}
}

func (p *parser) readCells(cells *Cells, n, size int) {
	if p.Peek() == "OFFSETS" {
		p.Word()
		offsets := p.values(p.Word(), n)
		p.Word()
		cells.Ends, cells.Connectivity = offsets[min(1, len(offsets)):], p.values(p.Word(), size)
		return
	}
	// Before version 5, each cell's nodes follow their number.
	list := p.values("int", size)
	for cell := range n {
		if len(list) == 0 || !raw.IsInt32(list[0]) || list[0] < 0 || int(list[0]) >= len(list) {
			p.Failf("the list of cells ends within cell %d of %d", cell+1, n)
			return
		}
		end := 1 + int(list[0])
		cells.Connectivity, list = append(cells.Connectivity, list[1:end]...), list[end:]
		cells.Ends = append(cells.Ends, float64(len(cells.Connectivity)))
	}
}
