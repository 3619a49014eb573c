package gmsh

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// maxGroups bounds the tags of one element and the groups of one entity.
const maxGroups = 1000

// shapes holds Gmsh's element types, by number.
var shapes = func() map[int]grid.Shape {
	families := []struct {
		name  string
		dim   int
		types [][2]int // number and nodes, lowest order first
	}{
		{"vertex", 0, [][2]int{{15, 1}}},
		{"line", 1, [][2]int{{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
		{"triangle", 2, [][2]int{{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
		{"quad", 2, [][2]int{{3, 4}, {16, 8}, {10, 9}, {36, 16}, {37, 25}}},
		{"tetra", 3, [][2]int{{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}}},
		{"hexahedron", 3, [][2]int{{5, 8}, {17, 20}, {12, 27}, {92, 64}, {93, 125}}},
		{"wedge", 3, [][2]int{{6, 6}, {18, 15}, {13, 18}}},
		{"pyramid", 3, [][2]int{{7, 5}, {19, 13}, {14, 14}}},
	}
	shapes := map[int]grid.Shape{}
	for _, family := range families {
		for order, t := range family.types {
			shape := grid.Shape{Name: family.name, Dim: family.dim, Nodes: t[1]}
			if order > 0 {
				shape.Name = fmt.Sprint(family.name, shape.Nodes)
			}
			shapes[t[0]] = shape
		}
	}
	return shapes
}()

func (p *parser) readShape() grid.Shape {
	number := p.Int(raw.Int32)
	shape, ok := shapes[number]
	if !ok {
		p.Failf("element type %d is not supported; only triangles and tetrahedra are", number)
	}
	return shape
}

func (p *parser) readTags(n int) []int {
	tags := make([]int, p.Count("tags", n, maxGroups))
	for i := range tags {
		tags[i] = p.Int(raw.Int32)
	}
	return tags
}

// readCount2 reads the line of text that starts a section of version 2.
func (p *parser) readCount2(things string, limit int) int {
	n := p.Count(things, p.TextInt(), limit)
	p.Line()
	return n
}

func (p *parser) readNodes2(parametric bool) {
	for n := p.readCount2("nodes", raw.MaxNodes); n > 0 && p.OK(); n-- {
		if p.addNode(p.Int(raw.Int32)); parametric {
			dim, _ := p.Int(raw.Int32), p.Int(raw.Int32) // its entity
			p.Floats(raw.Float64, dim%3)                 // a node in a volume has no parameters
		}
	}
}

func (p *parser) readElements2() {
	var (
		shape             grid.Shape
		leftInBlock, tags int
		previous          []float64
	)
	for n := p.readCount2("elements", raw.MaxCells); n > 0 && p.OK(); n-- {
		if p.Order != nil && leftInBlock <= 0 {
			shape, leftInBlock, tags = p.readShape(), p.Int(raw.Int32), p.Int(raw.Int32)
		}
		leftInBlock--
		number := p.Int(raw.Int32)
		if p.Order == nil {
			shape, tags = p.readShape(), p.TextInt()
		}
		values := append(p.readTags(tags), 0, 0)
		e := element{entity: entity{shape.Dim, values[1]}}
		if values[0] != 0 {
			e.groups = []int{values[0]}
		}
		corners := p.readCorners(number, shape, raw.Int32)
		// Version 2 writes an element once more for each further group.
		if last := len(p.elements) - 1; p.OK() && slices.Equal(corners, previous) && !slices.Equal(e.groups, p.elements[last].groups) {
			p.elements[last].groups = append(p.elements[last].groups, e.groups...)
			p.cells[number] = int32(last)
			continue
		}
		p.addElement(number, shape, corners, e)
		previous = corners
	}
}

func (p *parser) readEntities() {
	for dim, n := range [4]int{p.Int(p.size), p.Int(p.size), p.Int(p.size), p.Int(p.size)} {
		for ; n > 0 && p.OK(); n-- {
			e := entity{dim, p.Int(raw.Int32)}
			p.Floats(raw.Float64, 3+3*min(dim, 1)) // a point, or a bounding box
			for _, group := range p.readTags(p.Int(p.size)) {
				p.groupsOf[e] = append(p.groupsOf[e], max(group, -group)) // the sign is an orientation
			}
			if dim > 0 {
				p.Floats(raw.Int32, p.Int(p.size)) // its boundary
			}
		}
	}
}

// readBlockCount4 reads the line that starts a section of version 4.
func (p *parser) readBlockCount4(things string, limit int) int {
	blocks := p.Int(p.size)
	p.Count(things, p.Int(p.size), limit)
	p.Floats(p.size, 2) // the least and greatest number
	return blocks
}

func (p *parser) readNodes4() {
	for blocks := p.readBlockCount4("nodes", raw.MaxNodes); blocks > 0 && p.OK(); blocks-- {
		dim, _, parametric := p.Int(raw.Int32), p.Int(raw.Int32), p.Int(raw.Int32)
		var numbers []int
		for n := p.Count("nodes", p.Int(p.size), raw.MaxNodes); n > 0 && p.OK(); n-- {
			numbers = append(numbers, p.Int(p.size))
		}
		for i := 0; i < len(numbers) && p.OK(); i++ {
			p.addNode(numbers[i])
			if parametric != 0 {
				p.Floats(raw.Float64, dim)
			}
		}
	}
}

func (p *parser) readElements4() {
	for blocks := p.readBlockCount4("elements", raw.MaxCells); blocks > 0 && p.OK(); blocks-- {
		owner := entity{p.Int(raw.Int32), p.Int(raw.Int32)}
		shape := p.readShape()
		for n := p.Count("elements", p.Int(p.size), raw.MaxCells); n > 0 && p.OK(); n-- {
			number := p.Int(p.size)
			p.addElement(number, shape, p.readCorners(number, shape, p.size), element{owner, p.groupsOf[owner]})
		}
	}
}
