// Package vtu reads and writes VTK's XML files of unstructured grids.
package vtu

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/vtk"
)

// maxCellNodes bounds the mean number of nodes in a cell.
const maxCellNodes = 1000

type document struct {
	Type       string  `xml:"type,attr"`
	ByteOrder  string  `xml:"byte_order,attr"`
	HeaderType string  `xml:"header_type,attr"`
	Compressor string  `xml:"compressor,attr"`
	Pieces     []piece `xml:"UnstructuredGrid>Piece"`
	Appended   struct {
		Encoding string `xml:"encoding,attr"`
	} `xml:"AppendedData"`
}

type piece struct {
	NumPoints int         `xml:"NumberOfPoints,attr"`
	NumCells  int         `xml:"NumberOfCells,attr"`
	Points    dataArray   `xml:"Points>DataArray"`
	Cells     []dataArray `xml:"Cells>DataArray"`
	PointData []dataArray `xml:"PointData>DataArray"`
	CellData  []dataArray `xml:"CellData>DataArray"`
}

type dataArray struct {
	Type       string `xml:"type,attr"`
	Name       string `xml:"Name,attr"`
	Components int    `xml:"NumberOfComponents,attr,omitempty"`
	Format     string `xml:"format,attr"`
	Offset     int    `xml:"offset,attr,omitempty"`
	Text       []byte `xml:",chardata"`
}

// Parse reads a file whose arrays are text, base64 or appended, and perhaps
// compressed by zlib. Of the data arrays it keeps the scalars.
func Parse(data []byte) (*grid.Grid, error) {
	markup, appended := cutAppended(text.Narrow(data))
	var doc document
	if err := text.DecodeXML(markup, &doc); err != nil {
		return nil, err
	}
	if doc.Type != "UnstructuredGrid" {
		return nil, fmt.Errorf("the data set is %.40q; only UnstructuredGrid (.vtu) is supported", doc.Type)
	}
	if len(doc.Pieces) != 1 {
		return nil, fmt.Errorf("it has %d pieces, not one; merge them (in ParaView, Clean to Grid)", len(doc.Pieces))
	}
	p := doc.Pieces[0]
	if err := errors.Join(raw.CheckCount("nodes", p.NumPoints, raw.MaxNodes), raw.CheckCount("cells", p.NumCells, raw.MaxCells)); err != nil {
		return nil, err
	}
	d, err := newDecoder(&doc, appended)
	if err != nil {
		return nil, err
	}
	return p.read(d)
}

// cutAppended splits off the appended data, which need not be valid XML.
func cutAppended(data []byte) (markup, appended []byte) {
	start := bytes.Index(data, []byte("<AppendedData"))
	if start < 0 {
		return data, nil
	}
	tag, rest, _ := bytes.Cut(data[start:], []byte(">"))
	_, appended, found := bytes.Cut(rest, []byte("_"))
	if !found {
		return data, nil
	}
	return slices.Concat(data[:start], tag, []byte("></AppendedData></VTKFile>")), appended
}

func (p *piece) read(d *decoder) (*grid.Grid, error) {
	width := min(max(p.Points.Components, 2), 3)
	p.Points.Name = "Points"
	points := d.values(p.Points, width*p.NumPoints)
	types, ends := d.values(p.cellArray("types"), p.NumCells), d.values(p.cellArray("offsets"), p.NumCells)
	var connectivity []float64
	if len(ends) > 0 {
		connectivity = d.values(p.cellArray("connectivity"), min(int(ends[len(ends)-1]), maxCellNodes*p.NumCells))
	}
	g := &grid.Grid{PointData: d.scalars(p.PointData, p.NumPoints), CellData: d.scalars(p.CellData, p.NumCells)}
	if d.err != nil {
		return nil, d.err
	}
	if err := g.AddPoints(points, width); err != nil {
		return nil, err
	}
	return g, vtk.AddCells(g, types, ends, connectivity)
}

func (p *piece) cellArray(name string) dataArray {
	if i := slices.IndexFunc(p.Cells, func(a dataArray) bool { return a.Name == name }); i >= 0 {
		return p.Cells[i]
	}
	return dataArray{Name: name}
}
