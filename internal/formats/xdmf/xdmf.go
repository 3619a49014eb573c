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
	"github.com/sboed/sboed/internal/formats/raw"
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
		List  string `xml:"DataItem"` // of a collection's members
		Type  string `xml:"TimeType,attr"`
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
	Items  []dataItem `xml:"DataItem"`
}

// nodalFamilies are the elements whose first values in a cell are those at its corners.
var nodalFamilies = []string{"CG", "Lagrange", "DG", "Discontinuous Lagrange"}

type parser struct {
	open    raw.Open
	files   map[string]*hdf5.File
	total   int // values so far, since many items could point at the same dataset
	grid    grid.Grid
	points  []float64 // of the mesh, as stored
	cells   []cell
	indexed map[[4]float64]int // positions in cells, built when first needed
}

// Parse reads the first mesh in a file, and the scalars of every grid on that
// mesh. Open reads the files that hold the data.
func Parse(data []byte, open raw.Open) (*grid.Grid, error) {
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
		for i, time := range strings.Fields(g.Time.List) {
			if i < len(members) && g.Time.Type == "List" {
				members[i].Time.Value = cmp.Or(members[i].Time.Value, time)
			}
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
	isCheckpoint := slices.Contains(nodalFamilies, a.Family) && len(a.Items) >= 2
	if !strings.EqualFold(cmp.Or(a.Type, "Scalar"), "Scalar") || len(a.Items) != 1 && !isCheckpoint {
		return nil
	}
	values, err := p.values(a.Items[0])
	center := strings.ToLower(a.Center)
	onCells := center == "cell"
	if err == nil && isCheckpoint {
		values, onCells, err = p.fromCheckpoint(values, a.Items[1], own)
	}
	array := grid.Array{Name: a.Name, Values: values, Overlooked: isCheckpoint}
	if t, err := strconv.ParseFloat(strings.TrimSpace(time), 64); err == nil {
		array.Time = &t
	}
	switch {
	case err != nil:
	case onCells:
		if array.Values = p.onMeshCells(values, own); array.Values != nil {
			p.grid.CellData = append(p.grid.CellData, array)
		}
	case isCheckpoint || center == "node" || center == "":
		p.grid.PointData = append(p.grid.PointData, array)
	}
	return err
}
