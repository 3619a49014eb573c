// Package vtu reads VTK's XML files of unstructured grids and PolyData, whole, in
// pieces or in series, and writes unstructured grids.
package vtu

import (
	"bytes"
	"slices"
)

type document struct {
	Type         string   `xml:"type,attr"`
	ByteOrder    string   `xml:"byte_order,attr"`
	HeaderType   string   `xml:"header_type,attr"`
	Compressor   string   `xml:"compressor,attr"`
	Unstructured dataSet  `xml:"UnstructuredGrid"`
	Poly         dataSet  `xml:"PolyData"`
	Sources      []source `xml:"PUnstructuredGrid>Piece"`
	PolySources  []source `xml:"PPolyData>Piece"`
	Steps        []step   `xml:"Collection>DataSet"`
	Appended     struct {
		Encoding string `xml:"encoding,attr"`
	} `xml:"AppendedData"`
}

type dataSet struct {
	Pieces []anyPiece `xml:"Piece"`
	Fields struct {
		Arrays []dataArray `xml:",any"`
	} `xml:"FieldData"`
}

func (doc *document) pieces() []anyPiece {
	return slices.Concat(doc.Unstructured.Pieces, doc.Poly.Pieces)
}

func (doc *document) fieldData() []dataArray {
	return slices.Concat(doc.Unstructured.Fields.Arrays, doc.Poly.Fields.Arrays)
}

func (doc *document) arrays() [][]dataArray {
	arrays := [][]dataArray{doc.fieldData()}
	for _, p := range doc.pieces() {
		arrays = append(arrays, []dataArray{p.Points}, p.Cells, p.Verts, p.Lines, p.Polys, p.Strips, p.PointData, p.CellData)
	}
	return arrays
}

type piece struct {
	NumPoints int         `xml:"NumberOfPoints,attr"`
	NumCells  int         `xml:"NumberOfCells,attr"`
	Points    dataArray   `xml:"Points>DataArray"`
	Cells     []dataArray `xml:"Cells>DataArray"`
	PointData []dataArray `xml:"PointData>DataArray"`
	CellData  []dataArray `xml:"CellData>DataArray"`
}

// anyPiece may also be one of PolyData.
type anyPiece struct {
	piece
	NumVerts  int         `xml:"NumberOfVerts,attr"`
	NumLines  int         `xml:"NumberOfLines,attr"`
	NumPolys  int         `xml:"NumberOfPolys,attr"`
	NumStrips int         `xml:"NumberOfStrips,attr"`
	Verts     []dataArray `xml:"Verts>DataArray"`
	Lines     []dataArray `xml:"Lines>DataArray"`
	Polys     []dataArray `xml:"Polys>DataArray"`
	Strips    []dataArray `xml:"Strips>DataArray"`
}

type dataArray struct {
	Type       string `xml:"type,attr"`
	Name       string `xml:"Name,attr"`
	Components int    `xml:"NumberOfComponents,attr,omitempty"`
	Format     string `xml:"format,attr"`
	Offset     int    `xml:"offset,attr,omitempty"`
	Text       []byte `xml:",chardata"`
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
