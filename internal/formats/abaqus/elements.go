package abaqus

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// The names of element types, whose first number after the family is that of nodes.
var (
	solidType = regexp.MustCompile(`^(?:DC|DCC|AC|EMC|Q|C)3D(\d+)`)
	sheetType = regexp.MustCompile(`^(?:CPEG?|CPS|CG?AX|DCAX|(?:DC|DCC|AC|EMC)2D|(?:R|M|SFM|F)3D|STRI|D?S)(\d)`)
	minorType = regexp.MustCompile(`^(?:B\d|T\dD|R2D|RB|DC1D|PIPE|SPRING|DASHPOT|MASS|ROTARYI|CONN|DCOUP)`)
)

// shapeOf gives lines and points no number of nodes, since they are not kept.
func shapeOf(name string) (grid.Shape, bool) {
	for i, pattern := range []*regexp.Regexp{sheetType, solidType} {
		match := pattern.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		nodes, err := strconv.Atoi(match[1])
		shape := grid.Shape{Name: fmt.Sprintf("%s (%s)", [2]string{"quad", "hexahedron or wedge"}[i], name), Dim: 2 + i, Nodes: nodes}
		for _, simplex := range grid.Simplices {
			if simplex.Dim == shape.Dim && simplex.Nodes == nodes {
				shape = simplex
			}
		}
		return shape, err == nil && nodes < 100
	}
	return grid.Shape{Name: "line", Dim: 1}, minorType.MatchString(name)
}

func (p *parser) elementReader(typeName, setName string) func([]string) {
	shape, ok := shapeOf(typeName)
	if !ok {
		p.Failf("the element type %.40q is not supported; only triangles and tetrahedra are, such as CPS3 and C3D4", typeName)
	}
	if shape.Nodes == 0 {
		return nil
	}
	owner := p.set(setName)
	return func(cells []string) {
		if p.pending = append(p.pending, p.numbers(cells)...); len(p.pending) <= shape.Nodes {
			return
		}
		number, nodes := int(p.pending[0]), p.pending[1:]
		for i, node := range nodes {
			position, ok := p.nodes[int(node)]
			if nodes[i] = float64(position); !ok {
				p.Failf("element %d uses node %g, which is not defined", number, node)
			}
		}
		p.cells[number], p.grid.CellNumbers = int32(p.grid.NumCells()), append(p.grid.CellNumbers, number)
		if setName != "" {
			owner.cells = append(owner.cells, number)
		}
		p.Check(p.grid.AddCell(shape, nodes))
		p.pending = p.pending[:0]
	}
}

// A set's rank says how likely it is to be a region.
const (
	hasSection = iota
	listed
	implied // by *ELEMENT, where Gmsh puts its entities
	whole   // or internal, such as the elements under a surface
)

type set struct {
	name  string
	rank  int
	cells []int // by number
}

func (p *parser) set(name string) *set {
	if p.setsByName[fold(name)] == nil {
		p.sets = append(p.sets, &set{name: name, rank: implied})
		p.setsByName[fold(name)] = p.sets[len(p.sets)-1]
	}
	return p.setsByName[fold(name)]
}

func (p *parser) setReader(name string, generate bool) func([]string) {
	s := p.set(name)
	if s.rank = min(s.rank, listed); s.rank == listed && strings.HasPrefix(name, "_") {
		s.rank = whole
	}
	// Ranges and sets of sets could claim far more members than the file has bytes.
	claim := func(n int) bool {
		p.members += max(n, 0)
		p.Check(raw.CheckCount("members of sets", p.members, min(raw.MaxValues, 10_000+100*p.grid.NumCells())))
		return p.OK()
	}
	return func(cells []string) {
		if generate {
			span := append(p.numbers(cells), 1, 1)
			first, last, step := int(int32(span[0])), int(int32(span[1])), max(1, int(int32(span[2])))
			for number := first; number <= last && claim(1); number += step {
				s.cells = append(s.cells, number)
			}
			return
		}
		for _, cell := range cells {
			cell = strings.Trim(cell[strings.LastIndexByte(cell, '.')+1:], "\" \t") // without its instance
			if number, err := strconv.Atoi(cell); err == nil {
				s.cells = append(s.cells, number)
			} else if other := p.setsByName[fold(cell)]; other == nil && cell != "" {
				p.Failf("the element set %.40q is not defined", cell)
			} else if other != nil && claim(len(other.cells)) {
				s.cells = append(s.cells, other.cells...)
			}
		}
	}
}

// positions returns where the file has those of the numbered cells that the mesh keeps.
func (p *parser) positions(numbers []int) (positions []int) {
	for _, number := range numbers {
		if position, ok := p.cells[number]; ok && p.grid.Keeps(position) {
			positions = append(positions, int(position))
		}
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}

// recordRegions gives each cell its set of best rank, and of those the smallest.
// Tags count the sets that any cell takes, in the order of the file.
func (p *parser) recordRegions() {
	owners, overlap := make([]*set, p.grid.NumCells()), false
	kept := len(p.positions(p.grid.CellNumbers))
	for _, s := range p.sets {
		cells := p.positions(s.cells)
		if len(cells) == kept && s.rank != hasSection {
			s.rank = whole
		}
		s.cells = cells
		for _, cell := range cells {
			rival := owners[cell]
			overlap = overlap || rival != nil && rival.rank == s.rank && s.rank < whole
			if rival == nil || cmp.Or(s.rank-rival.rank, len(s.cells)-len(rival.cells)) < 0 {
				owners[cell] = s
			}
		}
	}
	regions := grid.Array{Name: "region", Values: make([]float64, len(owners)), Names: map[int32]string{}}
	for _, s := range p.sets {
		tag := int32(len(regions.Names) + 1)
		for _, cell := range s.cells {
			if owners[cell] == s {
				regions.Values[cell], regions.Names[tag] = float64(tag), s.name
			}
		}
	}
	if overlap {
		p.grid.Warn("some elements are in several sets; each takes its smallest set as its region")
	}
	if len(regions.Names) > 0 {
		p.grid.CellData = []grid.Array{regions}
	}
}
