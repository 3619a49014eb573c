// Package gmsh reads Gmsh's MSH files of versions 2.2 and 4.1, text or binary.
package gmsh

import (
	"encoding/binary"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// entity names a part of the geometry, or a physical group.
type entity struct{ dim, tag int }

type parser struct {
	*raw.Cursor
	grid     grid.Grid
	version4 bool
	size     raw.Type // of counts and numbers in version 4

	nodes    map[int]int32 // positions, by the file's numbers
	names    map[entity]string
	groupsOf map[entity][]int // physical groups, in version 4
	elements []element
	cells    map[int]int32 // positions, by the file's numbers; lacks the elements after indexed
	indexed  int
	room     int // for the values of data sections
}

type element struct {
	entity entity
	groups []int
}

// Parse reads a file. Its physical groups become the cell array "gmsh:physical"
// and its entities "gmsh:geometrical". Its scalar node and element data keep their names.
func Parse(data []byte) (*grid.Grid, error) {
	p := &parser{
		Cursor: raw.NewCursor(text.Narrow(data)),
		nodes:  map[int]int32{}, names: map[entity]string{}, groupsOf: map[entity][]int{},
		cells: map[int]int32{}, room: min(16*len(data), raw.MaxValues),
	}
	p.SkipPast("$MeshFormat")
	p.readFormat()
	for section := p.Word(); section != ""; section = p.Word() {
		p.readSection(section)
	}
	if !p.OK() {
		return nil, p.Err()
	}
	p.recordRegions()
	return &p.grid, nil
}

func (p *parser) readFormat() {
	version := p.Word()
	p.version4 = version == "4.1"
	if !p.version4 && version != "2" && !strings.HasPrefix(version, "2.") {
		p.Failf("MSH version %.10q is not supported; save it as 4.1 or 2.2 (gmsh -format msh41)", version)
	}
	isBinary := p.TextInt() != 0
	if p.size = (raw.Type{Kind: raw.Uint, Size: p.TextInt()}); !p.size.Valid() {
		p.Failf("the data size is %d, not 4 or 8", p.size.Size)
	}
	if isBinary {
		p.Line()
		switch string(p.Bytes(4)) {
		case "\x01\x00\x00\x00":
			p.Order = binary.LittleEndian
		case "\x00\x00\x00\x01":
			p.Order = binary.BigEndian
		default:
			p.Failf("the byte-order mark is damaged; was this binary file saved as text?")
		}
	}
	p.SkipPast("$EndMeshFormat")
}

func (p *parser) readSection(section string) {
	name, ok := strings.CutPrefix(section, "$")
	if !ok {
		p.Failf("%.40q stands where a section such as $Nodes should start", section)
		return
	}
	p.Line()
	switch {
	case name == "PhysicalNames":
		p.readNames()
	case name == "Entities" && p.version4:
		p.readEntities()
	case name == "PartitionedEntities":
		p.Failf("partitioned meshes are not supported; save it in one piece")
	case name == "Nodes" && p.version4:
		p.readNodes4()
	case name == "Elements" && p.version4:
		p.readElements4()
	case name == "Nodes", name == "ParametricNodes":
		p.readNodes2(name != "Nodes")
	case name == "NodeData", name == "ElementData":
		p.tryData(name)
		return
	case name == "Elements":
		p.readElements2()
	default:
		p.SkipPast("$End" + name)
		return
	}
	if end := p.Word(); end != "$End"+name {
		p.Failf("%.40q stands where $End%s should; is the count at the start of the section right?", end, name)
	}
}

func (p *parser) readNames() {
	for n := p.TextInt(); n > 0 && p.OK(); n-- {
		group := entity{p.TextInt(), p.TextInt()}
		p.names[group] = strings.ToValidUTF8(strings.Trim(p.Line(), `"`), "?")
	}
}

func (p *parser) addNode(number int) {
	point := [3]float64{p.Float(raw.Float64), p.Float(raw.Float64), p.Float(raw.Float64)}
	if _, repeated := p.nodes[number]; repeated {
		p.Failf("node %d is defined twice", number)
	}
	if !raw.Finite(point[0] + point[1] + point[2]) {
		p.Failf("node %d has the coordinates %g", number, point)
	}
	p.nodes[number] = int32(p.grid.NumNodes())
	p.Check(p.grid.AddPoints(point[:], 3))
}

// readCorners reads an element's nodes and returns their positions.
func (p *parser) readCorners(number int, shape grid.Shape, t raw.Type) []float64 {
	corners := make([]float64, shape.Nodes)
	for i := range corners {
		node := p.Int(t)
		position, ok := p.nodes[node]
		if !ok {
			p.Failf("element %d uses node %d, which is not defined", number, node)
		}
		corners[i] = float64(position)
	}
	return corners
}

func (p *parser) addElement(number int, shape grid.Shape, corners []float64, e element) {
	p.grid.CellNumbers = append(p.grid.CellNumbers, number)
	p.elements = append(p.elements, e)
	p.Check(p.grid.AddCell(shape, corners))
}
