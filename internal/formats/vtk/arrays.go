package vtk

import (
	"math"
	"net/url"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

var types = map[string]raw.Type{
	"char": raw.Int8, "signed_char": raw.Int8, "short": raw.Int16, "int": raw.Int32, "long": raw.Int64, "vtkidtype": raw.Int32,
	"unsigned_char": raw.Uint8, "unsigned_short": raw.Uint16, "unsigned_int": raw.Uint32, "unsigned_long": raw.Uint64,
	"vtktypeint8": raw.Int8, "vtktypeint16": raw.Int16, "vtktypeint32": raw.Int32, "vtktypeint64": raw.Int64,
	"vtktypeuint8": raw.Uint8, "vtktypeuint16": raw.Uint16, "vtktypeuint32": raw.Uint32, "vtktypeuint64": raw.Uint64,
	"float": raw.Float32, "double": raw.Float64,
}

// attributeWidths holds the attributes that are written as KEYWORD name type.
var attributeWidths = map[string]int{
	"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1,
}

// values reads the n numbers that follow the current line. Of strings it returns none.
func (p *parser) values(typeName string, n int) (values []float64) {
	typeName = strings.ToLower(typeName)
	isString := typeName == "string" || typeName == "utf8_string"
	if p.Order != nil || isString {
		p.Line()
	}
	switch t, ok := types[typeName]; {
	case isString:
		for n = p.Count("values", n, raw.MaxValues); n > 0 && p.OK(); n-- {
			p.lastText = p.text()
		}
	case typeName == "bit":
		values = p.bits(n)
	case ok:
		values = p.Floats(t, n)
	default:
		p.Failf("the data type %.40q is not supported", typeName)
	}
	if p.Peek() == "METADATA" {
		p.Word()
		for p.Line(); p.Line() != ""; {
			continue // up to a blank line
		}
	}
	return values
}

// text reads a line, or in binary a length and that many bytes. The length's first
// two bits say whether it has 8, 4, 2 or 1 bytes.
func (p *parser) text() string {
	if p.Order == nil {
		return p.Line()
	}
	first := p.Int(raw.Uint8)
	length := first & 0x3f
	for _, b := range p.Bytes(8>>(first>>6) - 1) {
		length = length<<8 | int(b)
	}
	return string(p.Bytes(length))
}

func (p *parser) bits(n int) (values []float64) {
	if p.Order == nil {
		return p.Floats(raw.Uint8, n)
	}
	p.Check(raw.CheckCount("values", n, raw.MaxValues))
	for packed, i := p.Bytes((n+7)/8), 0; p.OK() && i < n; i++ {
		values = append(values, float64(packed[i/8]>>(7-i%8)&1))
	}
	return values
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
		p.readArray(name, typeName, width*p.tuples)
	case "LOOKUP_TABLE":
		p.values(colourType, 4*p.TextInt())
	case "COLOR_SCALARS": // VTK writes any bytes so, and as text divides them by 255
		array := p.readArray(name, colourType, p.TextInt()*p.tuples)
		array.Overlooked = true
		for i := 0; i < len(array.Values) && p.Order == nil; i++ {
			array.Values[i] = math.Round(255 * array.Values[i])
		}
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

func (p *parser) readArray(name, typeName string, n int) *grid.Array {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	p.lastText = ""
	*p.arrays = append(*p.arrays, grid.Array{Name: name, Values: p.values(typeName, n)})
	if name == "SPACE" { // as 3D Slicer notes the frame
		p.grid.Space.Anatomy = grid.ParseAnatomy(p.lastText)
	}
	return &(*p.arrays)[len(*p.arrays)-1]
}
