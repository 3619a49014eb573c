// Package dolfin reads the meshes and mesh functions of DOLFIN's XML and HDF5 files.
package dolfin

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// ErrLabelsOnly is Parse's answer to a file that holds a mesh function.
var ErrLabelsOnly = errors.New("it holds labels but no mesh; give it as labels, beside the mesh's own file")

type document struct {
	Mesh *struct {
		CellType string `xml:"celltype,attr"`
		Vertices struct {
			Size int      `xml:"size,attr"`
			List []vertex `xml:"vertex"`
		} `xml:"vertices"`
		Cells struct {
			Size int    `xml:"size,attr"`
			List []cell `xml:",any"`
		} `xml:"cells"`
		Domains []function `xml:"domains>mesh_value_collection"`
	} `xml:"mesh"`
	Function    *function `xml:"mesh_function"`
	OldFunction *function `xml:"meshfunction"`
	Collection  *function `xml:"mesh_value_collection"`
}

type vertex struct {
	Index int     `xml:"index,attr"`
	X     float64 `xml:"x,attr"`
	Y     float64 `xml:"y,attr"`
	Z     float64 `xml:"z,attr"`
}

type cell struct {
	Index int     `xml:"index,attr"`
	V0    float64 `xml:"v0,attr"`
	V1    float64 `xml:"v1,attr"`
	V2    float64 `xml:"v2,attr"`
	V3    float64 `xml:"v3,attr"`
}

// function is a mesh function or a mesh value collection; one may wrap the other.
type function struct {
	Dim     int       `xml:"dim,attr"`
	Wrapped *function `xml:"mesh_value_collection"`
	Entries []struct {
		Index     int     `xml:"index,attr"`
		CellIndex int     `xml:"cell_index,attr"`
		Value     float64 `xml:"value,attr"`
	} `xml:",any"`
}

func (doc *document) function() *function {
	for _, f := range []*function{doc.Function, doc.OldFunction, doc.Collection} {
		if f != nil && f.Wrapped != nil {
			return f.Wrapped
		} else if f != nil {
			return f
		}
	}
	return nil
}

// Parse reads a mesh. Markers on its cells become the cell array "subdomains".
func Parse(data []byte) (*grid.Grid, error) {
	var doc document
	if err := text.DecodeXML(data, &doc); err != nil {
		return nil, err
	}
	m := doc.Mesh
	if m == nil && doc.function() != nil {
		return nil, ErrLabelsOnly
	} else if m == nil {
		return nil, errors.New("the file has no <mesh>")
	}
	shape, ok := map[string]grid.Shape{"triangle": grid.Triangle, "tetrahedron": grid.Tetrahedron}[m.CellType]
	if !ok {
		return nil, fmt.Errorf("its cells are %.40q; only triangles and tetrahedra are supported", m.CellType)
	}
	vertices, cells := m.Vertices.List, m.Cells.List
	if err := errors.Join(
		raw.CheckCount("nodes", m.Vertices.Size, raw.MaxNodes),
		sortByIndex("vertices", vertices, m.Vertices.Size, func(v vertex) int { return v.Index }),
		sortByIndex("cells", cells, m.Cells.Size, func(c cell) int { return c.Index }),
	); err != nil {
		return nil, err
	}
	g := new(grid.Grid)
	for _, v := range vertices {
		g.Points = append(g.Points, v.X, v.Y, v.Z)
	}
	for _, c := range cells {
		if err := g.AddCell(shape, []float64{c.V0, c.V1, c.V2, c.V3}[:shape.Nodes]); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(m.Domains, func(f function) bool { return f.Dim == shape.Dim && f.Entries != nil }); i >= 0 {
		tags, err := m.Domains[i].onCells(shape.Dim, len(cells))
		if err != nil {
			return nil, err
		}
		g.CellData = []grid.Array{{Name: "subdomains", Values: tags}}
	}
	return g, nil
}

func sortByIndex[T any](things string, list []T, size int, index func(T) int) error {
	if len(list) != size {
		return fmt.Errorf("it announces %d %s but has %d", size, things, len(list))
	}
	slices.SortFunc(list, func(a, b T) int { return index(a) - index(b) })
	for i, item := range list {
		if index(item) != i {
			return fmt.Errorf("the %s must have the indices 0 to %d once each, but %d is not among them", things, size-1, i)
		}
	}
	return nil
}

// ParseLabels reads a mesh function on the cells of a mesh.
func ParseLabels(data []byte, dim, cells int) ([]float64, error) {
	var doc document
	if err := text.DecodeXML(data, &doc); err != nil {
		return nil, err
	}
	if doc.function() == nil {
		return nil, errors.New("the file has no <mesh_function>")
	}
	return doc.function().onCells(dim, cells)
}

// onCells gives 0 to the cells that have no entry, or DOLFIN's mark for "unset".
func (f *function) onCells(dim, cells int) ([]float64, error) {
	if f.Dim != dim {
		return nil, fmt.Errorf("it labels entities of dimension %d, not the mesh's cells, of dimension %d", f.Dim, dim)
	}
	tags := make([]float64, cells)
	for _, entry := range f.Entries {
		cell := entry.Index + entry.CellIndex // an entry has one or the other
		if cell < 0 || cell >= cells {
			return nil, fmt.Errorf("it labels cell %d, but the mesh has %d cells", cell, cells)
		}
		if entry.Value != math.MaxUint64 {
			tags[cell] = entry.Value
		}
	}
	return tags, nil
}
