// Package medit reads Medit's meshes, .mesh as text and .meshb in binary.
package medit

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// Keywords, by their numbers in a binary file.
const dimensionCode, verticesCode, endCode = 3, 4, 54

type section struct {
	code    int
	keyword string
	shape   grid.Shape
}

var sections = []section{
	{code: dimensionCode, keyword: "dimension"}, {code: verticesCode, keyword: "vertices"}, {code: endCode, keyword: "end"},
	{6, "triangles", grid.Triangle}, {24, "trianglesp2", grid.Triangle6},
	{8, "tetrahedra", grid.Tetrahedron}, {30, "tetrahedrap2", grid.Tetrahedron10},
	{7, "quadrilaterals", grid.Shape{Name: "quad", Dim: 2, Nodes: 4}},
	{27, "quadrilateralsq2", grid.Shape{Name: "quad9", Dim: 2, Nodes: 9}},
	{49, "pyramids", grid.Shape{Name: "pyramid", Dim: 3, Nodes: 5}},
	{9, "prisms", grid.Shape{Name: "wedge", Dim: 3, Nodes: 6}},
	{10, "hexahedra", grid.Shape{Name: "hexahedron", Dim: 3, Nodes: 8}},
	{33, "hexahedraq2", grid.Shape{Name: "hexahedron27", Dim: 3, Nodes: 27}},
}

var (
	comment     = regexp.MustCompile(`#.*`)
	textMarker  = regexp.MustCompile(`^\s*(#.*\s+)*MeshVersionFormatted`)
	binaryStart = regexp.MustCompile("^(\x01\x00\x00\x00[\x01-\x04]\x00\x00\x00\x03\x00\x00\x00|\x00\x00\x00\x01\x00\x00\x00[\x01-\x04]\x00\x00\x00\x03)")
)

// Detect reports whether the start of a file is that of a mesh.
func Detect(start []byte) bool { return textMarker.Match(start) || binaryStart.Match(start) }

type parser struct {
	*raw.Cursor
	grid          grid.Grid
	dim           int
	real, integer raw.Type
	references    []float64
}

// Parse reads a file. The cells' references become the cell array "medit:ref".
func Parse(data []byte) (*grid.Grid, error) {
	p := &parser{real: raw.Float64, integer: raw.Int32}
	if binaryStart.Match(data) {
		p.readBinary(data)
	} else {
		p.readText(data)
	}
	p.grid.CellData = []grid.Array{{Name: "medit:ref", Values: p.references}}
	return &p.grid, p.Err()
}

// readText passes over the sections that it does not know, word by word.
func (p *parser) readText(data []byte) {
	data, _ = text.Clean(data)
	if bytes.IndexByte(data, '#') >= 0 {
		data = comment.ReplaceAll(data, nil)
	}
	p.Cursor = raw.NewCursor(data)
	for word := p.Word(); word != "" && !strings.EqualFold(word, "end"); word = p.Word() {
		i := slices.IndexFunc(sections, func(s section) bool { return strings.EqualFold(s.keyword, word) })
		if i < 0 {
			continue
		}
		p.readSection(sections[i])
		if next := p.Peek(); next != "" && !unicode.IsLetter(rune(next[0])) {
			p.Failf("%.40q stands where a keyword should; is the count of %s right?", next, word)
		}
	}
}

// readBinary follows the chain of sections, each of which says where the next starts.
func (p *parser) readBinary(data []byte) {
	p.Cursor = raw.NewCursor(data)
	if p.Order = binary.ByteOrder(binary.LittleEndian); data[0] == 0 {
		p.Order = binary.BigEndian
	}
	_, version := p.Int(raw.Int32), p.Int(raw.Int32)
	offset := raw.Int32
	if version == 1 {
		p.real = raw.Float32
	} else if version >= 3 {
		offset = raw.Int64
	}
	if version == 4 {
		p.integer = raw.Int64
	}
	for code := p.Int(raw.Int32); code != endCode && p.OK(); code = p.Int(raw.Int32) {
		next := p.Int(offset)
		if i := slices.IndexFunc(sections, func(s section) bool { return s.code == code }); i >= 0 {
			p.readSection(sections[i])
		} else {
			p.Bytes(next - (len(data) - p.Remaining()))
		}
	}
}

func (p *parser) readSection(s section) {
	switch s.code {
	case dimensionCode:
		if p.dim = p.Int(raw.Int32); p.dim != 2 && p.dim != 3 {
			p.Failf("the dimension is %d, not 2 or 3", p.dim)
		}
	case verticesCode:
		for n := p.Count("nodes", p.Int(p.integer), raw.MaxNodes); n > 0 && p.OK(); n-- {
			p.Check(p.grid.AddPoints(p.Floats(p.real, p.dim), p.dim))
			p.Float(p.integer) // its reference
		}
	default:
		nodes := make([]float64, s.shape.Nodes)
		for n := p.Count("cells", p.Int(p.integer), raw.MaxCells); n > 0 && p.OK(); n-- {
			for i := range nodes {
				if nodes[i] = float64(p.Int(p.integer) - 1); nodes[i] < 0 {
					p.Failf("a cell uses node %g, but Medit counts from 1", nodes[i]+1)
				}
			}
			p.references = append(p.references, p.Float(p.integer))
			p.Check(p.grid.AddCell(s.shape, nodes))
		}
	}
}
