// Package xdmf reads XDMF meshes as FEniCS, DOLFINx and meshio write them.
package xdmf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/text"
)

type gridElement struct {
	CollectionType string        `xml:"CollectionType,attr"`
	Grids          []gridElement `xml:"Grid"`
	Topology       *topology     `xml:"Topology"`
	Geometry       *geometry     `xml:"Geometry"`
	Attributes     []attribute   `xml:"Attribute"`
	Time           struct {
		Value string `xml:"Value,attr"`
	} `xml:"Time"`
}

type geometry struct {
	Type      string   `xml:"GeometryType,attr"`
	OldType   string   `xml:"Type,attr"`
	Reference string   `xml:"Reference,attr"` // taken to be to the mesh's
	Item      dataItem `xml:"DataItem"`
}

type attribute struct {
	Name   string     `xml:"Name,attr"`
	Center string     `xml:"Center,attr"`
	Type   string     `xml:"AttributeType,attr"`
	Family string     `xml:"ElementFamily,attr"`
	Degree string     `xml:"ElementDegree,attr"`
	Items  []dataItem `xml:"DataItem"`
}

type parser struct {
	open    func(name string) ([]byte, error)
	files   map[string]*hdf5.File
	total   int // values so far, since many items could point at the same dataset
	grid    grid.Grid
	points  []float64 // of the mesh, as stored
	cells   []cell
	indexed map[[4]float64]int // positions in cells, built when first needed
}

// Parse reads the first mesh in a file, and the scalars of every grid on that
// mesh. In a time series, the names of point arrays end in @TIME, and cell arrays
// are those of the first step. Open reads the files that hold the data.
func Parse(data []byte, open func(name string) ([]byte, error)) (*grid.Grid, error) {
	var doc struct {
		Grids []gridElement `xml:"Domain>Grid"`
	}
	if err := text.DecodeXML(data, &doc); err != nil {
		return nil, err
	}
	grids, err := flatten(doc.Grids)
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(grids, func(g gridElement) bool { return g.Topology != nil && g.Geometry != nil })
	if first < 0 {
		return nil, errors.New("no <Grid> has both a <Topology> and a <Geometry>")
	}
	p := &parser{open: open, files: map[string]*hdf5.File{}}
	if err := p.readMesh(&grids[first]); err != nil {
		return nil, err
	}
	for i, g := range grids {
		if i == first {
			g.Topology, g.Geometry = nil, nil // they need no matching
		}
		if err := p.readAttributes(&g); err != nil {
			return nil, err
		}
	}
	return &p.grid, nil
}

// flatten lists the grids that are not collections.
func flatten(grids []gridElement) (flat []gridElement, err error) {
	for _, g := range grids {
		if g.Grids == nil {
			if len(grids) == 1 {
				g.Time.Value = ""
			}
			flat = append(flat, g)
			continue
		}
		if strings.EqualFold(g.CollectionType, "Spatial") && len(g.Grids) > 1 {
			return nil, errors.New("spatial collections are not supported; save the mesh in one piece")
		}
		members, err := flatten(g.Grids)
		if err != nil {
			return nil, err
		}
		flat = append(flat, members...)
	}
	return flat, nil
}

func (p *parser) readMesh(g *gridElement) (err error) {
	layout := strings.ToUpper(cmp.Or(g.Geometry.Type, g.Geometry.OldType, "XYZ"))
	if layout != "XY" && layout != "XYZ" {
		return fmt.Errorf("the geometry type %.40q is not supported; only XY and XYZ are", layout)
	}
	if p.points, err = p.values(g.Geometry.Item); err != nil {
		return fmt.Errorf("geometry: %w", err)
	}
	if err := p.grid.AddPoints(p.points, len(layout)); err != nil {
		return err
	}
	if p.cells, err = p.readCells(g.Topology); err != nil {
		return err
	}
	for _, c := range p.cells {
		if err := p.grid.AddCell(c.shape, c.nodes); err != nil {
			return err
		}
	}
	return nil
}

// readAttributes skips a grid that has other nodes than the mesh.
func (p *parser) readAttributes(g *gridElement) (err error) {
	if g.Attributes == nil {
		return nil
	}
	if g.Geometry != nil && g.Geometry.Reference == "" {
		if points, err := p.values(g.Geometry.Item); err != nil || !slices.Equal(points, p.points) {
			return err
		}
	}
	var own []cell // nil if they are the mesh's
	if g.Topology != nil {
		if own, err = p.readCells(g.Topology); err != nil {
			return err
		}
	}
	for _, a := range g.Attributes {
		if err := p.readAttribute(&a, g.Time.Value, own); err != nil {
			return fmt.Errorf("attribute %.60q: %w", a.Name, err)
		}
	}
	return nil
}

func (p *parser) readAttribute(a *attribute, time string, own []cell) error {
	isCheckpoint := (a.Family == "CG" || a.Family == "Lagrange") && a.Degree == "1" && len(a.Items) >= 2
	if !strings.EqualFold(cmp.Or(a.Type, "Scalar"), "Scalar") || len(a.Items) != 1 && !isCheckpoint {
		return nil
	}
	values, err := p.values(a.Items[0])
	switch center := strings.ToLower(a.Center); {
	case err != nil:
	case isCheckpoint:
		values, err = p.fromCheckpoint(values, a.Items[1], own)
		fallthrough
	case center == "node" || center == "":
		array := grid.Array{Name: a.Name, Values: values}
		if t, err := strconv.ParseFloat(time, 64); err == nil {
			array.Name += fmt.Sprint("@", t)
		}
		p.grid.PointData = append(p.grid.PointData, array)
	case center == "cell" && !slices.Contains(grid.Names(p.grid.CellData), a.Name):
		if values = p.onMeshCells(values, own); values != nil {
			p.grid.CellData = append(p.grid.CellData, grid.Array{Name: a.Name, Values: values})
		}
	}
	return err
}
