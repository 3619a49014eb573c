// Package vtk reads unstructured grids in VTK's legacy format, text or binary.
package vtk

import (
	"encoding/binary"
	"net/url"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// Magic starts every file.
const Magic = "# vtk DataFile"

var types = map[string]raw.Type{
	"char": raw.Int8, "signed_char": raw.Int8, "short": raw.Int16, "int": raw.Int32, "long": raw.Int64, "vtkidtype": raw.Int32,
	"unsigned_char": raw.Uint8, "unsigned_short": raw.Uint16, "unsigned_int": raw.Uint32, "unsigned_long": raw.Uint64,
	"vtktypeint8": raw.Int8, "vtktypeint16": raw.Int16, "vtktypeint32": raw.Int32, "vtktypeint64": raw.Int64,
	"vtktypeuint8": raw.Uint8, "vtktypeuint16": raw.Uint16, "vtktypeuint32": raw.Uint32, "vtktypeuint64": raw.Uint64,
	"float": raw.Float32, "double": raw.Float64,
}

// attributeWidths holds the attributes that are written as KEYWORD name type.
var attributeWidths = map[string]int{"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}

type parser struct {
	*raw.Cursor
	grid                      grid.Grid
	types, ends, connectivity []float64

	arrays *[]grid.Array // where attributes go
	tuples int           // in each of them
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
	if _, dataset := p.keyword(), p.keyword(); dataset != "UNSTRUCTURED_GRID" {
		p.Failf("the data set is %.40q; only UNSTRUCTURED_GRID is supported", dataset)
	}
	for keyword := p.keyword(); keyword != ""; keyword = p.keyword() {
		p.readSection(keyword)
	}
	if !p.OK() {
		return nil, p.Err()
	}
	return &p.grid, AddCells(&p.grid, p.types, p.ends, p.connectivity)
}

func (p *parser) keyword() string { return strings.ToUpper(p.Word()) }

func (p *parser) count(things string, limit int) int { return p.Count(things, p.TextInt(), limit) }

// values reads the n numbers that follow the current line.
func (p *parser) values(typeName string, n int) []float64 {
	t, ok := types[strings.ToLower(typeName)]
	if !ok {
		p.Failf("the data type %.40q is not supported", typeName)
		return nil
	}
	if p.Order != nil {
		p.Line()
	}
	values := p.Floats(t, n)
	if p.Peek() == "METADATA" {
		p.Word()
		for p.Line(); p.Line() != ""; {
			continue // up to a blank line
		}
	}
	return values
}

func (p *parser) readSection(keyword string) {
	switch keyword {
	case "POINTS":
		n := p.count("nodes", raw.MaxNodes)
		p.Check(p.grid.AddPoints(p.values(p.Word(), 3*n), 3))
	case "CELLS":
		p.readCells(p.count("cells", raw.MaxCells), p.TextInt())
	case "CELL_TYPES":
		p.types = p.values("int", p.TextInt())
	case "POINT_DATA":
		p.arrays, p.tuples = &p.grid.PointData, p.TextInt()
	case "CELL_DATA":
		p.arrays, p.tuples = &p.grid.CellData, p.TextInt()
	case "FIELD":
		p.Word()
		for n := p.TextInt(); n > 0 && p.OK(); n-- {
			name, width, tuples := p.Word(), p.TextInt(), p.TextInt()
			p.add(name, p.values(p.Word(), width*tuples))
		}
	default:
		p.readAttribute(keyword)
	}
}

func (p *parser) readCells(n, size int) {
	if p.Peek() == "OFFSETS" {
		p.Word()
		offsets := p.values(p.Word(), n)
		p.Word()
		p.ends, p.connectivity = offsets[min(1, len(offsets)):], p.values(p.Word(), size)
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
		p.connectivity, list = append(p.connectivity, list[1:end]...), list[end:]
		p.ends = append(p.ends, float64(len(p.connectivity)))
	}
}

func (p *parser) readAttribute(keyword string) {
	const colourType = "unsigned_char" // as text, colours are floats, which read alike
	switch name := p.Word(); keyword {
	case "SCALARS":
		typeName, width := p.Word(), 1
		if !strings.EqualFold(p.Peek(), "LOOKUP_TABLE") {
			width = p.TextInt()
		}
		if strings.EqualFold(p.Peek(), "LOOKUP_TABLE") {
			p.Word()
			p.Word()
		}
		p.add(name, p.values(typeName, width*p.tuples))
	case "LOOKUP_TABLE":
		p.values(colourType, 4*p.TextInt())
	case "COLOR_SCALARS":
		p.values(colourType, p.TextInt()*p.tuples)
	case "TEXTURE_COORDINATES":
		width := p.TextInt()
		p.values(p.Word(), width*p.tuples)
	default:
		if attributeWidths[keyword] == 0 {
			p.Failf("%.40q stands where a keyword such as POINTS or CELLS should", keyword)
		}
		p.values(p.Word(), attributeWidths[keyword]*p.tuples)
	}
}

func (p *parser) add(name string, values []float64) {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	*p.arrays = append(*p.arrays, grid.Array{Name: name, Values: values})
}
