package xdmf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/dolfin"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

type topology struct {
	Type    string   `xml:"TopologyType,attr"`
	OldType string   `xml:"Type,attr"`
	Nodes   int      `xml:"NodesPerElement,attr"`
	Base    float64  `xml:"BaseOffset,attr"`
	Item    dataItem `xml:"DataItem"`
}

type cell struct {
	shape grid.Shape
	nodes []float64
}

// cellType is a topology's name, and its number in a mixed topology.
type cellType struct {
	name   string
	number float64
	shape  grid.Shape
}

var cellTypes = []cellType{
	{"polyvertex", 1, grid.Shape{Name: "vertex"}},
	{"polyline", 2, grid.Shape{Name: "line", Dim: 1}},
	{"polygon", 3, grid.Shape{Name: "polygon", Dim: 2}},
	{"triangle", 4, grid.Triangle},
	{"quadrilateral", 5, grid.Shape{Name: "quad", Dim: 2, Nodes: 4}},
	{"tetrahedron", 6, grid.Tetrahedron},
	{"pyramid", 7, grid.Shape{Name: "pyramid", Dim: 3, Nodes: 5}},
	{"wedge", 8, grid.Shape{Name: "wedge", Dim: 3, Nodes: 6}},
	{"hexahedron", 9, grid.Shape{Name: "hexahedron", Dim: 3, Nodes: 8}},
	{"edge_3", 34, grid.Shape{Name: "line3", Dim: 1, Nodes: 3}},
	{"triangle_6", 36, grid.Triangle6},
	{"tri_6", 36, grid.Triangle6},
	{"tetrahedron_10", 38, grid.Tetrahedron10},
	{"tet_10", 38, grid.Tetrahedron10},
}

const onlySimplices = "is not supported; only triangles and tetrahedra are"

func (p *parser) readCells(t *topology) (cells []cell, err error) {
	name := strings.ToLower(cmp.Or(t.Type, t.OldType))
	i := slices.IndexFunc(cellTypes, func(c cellType) bool { return c.name == name })
	if i < 0 && name != "mixed" {
		return nil, fmt.Errorf("the topology %.40q %s", cmp.Or(t.Type, t.OldType), onlySimplices)
	}
	list, err := p.values(t.Item)
	if err != nil {
		return nil, fmt.Errorf("topology: %w", err)
	}
	if i < 0 {
		return splitMixed(list)
	}
	shape := cellTypes[i].shape
	width := cmp.Or(shape.Nodes, max(t.Nodes, shape.Dim+1))
	if len(list)%width != 0 {
		return nil, fmt.Errorf("topology: %d indices do not make cells of %d nodes", len(list), width)
	}
	for i := range list {
		list[i] -= t.Base
	}
	for nodes := range slices.Chunk(list, width) {
		cells = append(cells, cell{shape, nodes})
	}
	return cells, nil
}

// splitMixed reads each cell's type, its number of nodes if that varies, and its nodes.
func splitMixed(list []float64) (cells []cell, err error) {
	for len(list) > 0 {
		i := slices.IndexFunc(cellTypes, func(c cellType) bool { return c.number == list[0] })
		if i < 0 {
			return nil, fmt.Errorf("XDMF cell type %g %s", list[0], onlySimplices)
		}
		shape := cellTypes[i].shape
		start, width := 1, shape.Nodes
		if width == 0 && len(list) > 1 && raw.IsInt32(list[1]) {
			start, width = 2, int(list[1])
		}
		if width < 1 || start+width > len(list) {
			return nil, fmt.Errorf("the mixed topology ends within cell %d (counting from 0)", len(cells))
		}
		cells, list = append(cells, cell{shape, list[start:][:width]}), list[start+width:]
	}
	return cells, nil
}

func (c cell) corners() []float64 { return c.nodes[:min(len(c.nodes), c.shape.Dim+1)] }

func (c cell) key() [4]float64 {
	key := [4]float64{-1, -1, -1, -1}
	copy(key[:], c.corners())
	slices.Sort(key[:])
	return key
}

// onMeshCells moves values from a grid's own cells to the mesh's. A cell that
// the grid leaves out gets 0, and tags of facets give nil.
func (p *parser) onMeshCells(values []float64, own []cell) []float64 {
	if own == nil {
		return values
	}
	if p.indexed == nil {
		p.indexed = make(map[[4]float64]int, len(p.cells))
		for position, c := range p.cells {
			p.indexed[c.key()] = position
		}
	}
	if len(values) != len(own) {
		return nil
	}
	moved := make([]float64, len(p.cells))
	for i, c := range own {
		position, ok := p.indexed[c.key()]
		if !ok || c.shape.Dim < p.grid.Dim() {
			return nil
		}
		moved[position] = values[i]
	}
	return moved
}

// fromCheckpoint reads a function of FEniCS's write_checkpoint.
func (p *parser) fromCheckpoint(places []float64, vectorItem dataItem, cells []cell) (values []float64, onCells bool, err error) {
	function := dolfin.Function{Places: places}
	if function.Vector, err = p.values(vectorItem); err != nil {
		return nil, false, err
	}
	if cells == nil {
		cells = p.cells
	}
	for _, c := range cells {
		function.Cells = append(function.Cells, c.corners())
	}
	return function.Values(p.grid.NumNodes())
}
