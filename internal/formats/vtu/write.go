package vtu

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/sboed/sboed/internal/formats/vtk"
	"github.com/sboed/sboed/numerics/mesh"
)

// Field is a named value for each node.
type Field struct {
	Name   string
	Values []float64
}

// Write writes a mesh, its tags as the cell array "region", and fields as point
// data, compressed and without rounding. A 2D mesh lies at z = 0.
func Write(w io.Writer, m *mesh.Mesh, fields ...Field) error {
	points := make([]float64, 3*m.NumNodes())
	for node := range m.NumNodes() {
		copy(points[3*node:], m.Point(node))
	}
	ends := make([]int32, m.NumCells())
	for cell := range ends {
		ends[cell] = int32((cell + 1) * (m.Dim + 1))
	}
	cellType := map[int]byte{2: vtk.TriangleType, 3: vtk.TetrahedronType}[m.Dim]
	p := piece{
		NumPoints: m.NumNodes(), NumCells: m.NumCells(),
		Points: encode("Points", "Float64", points),
		Cells: []dataArray{
			encode("connectivity", "Int32", oriented(m)), encode("offsets", "Int32", ends),
			encode("types", "UInt8", bytes.Repeat([]byte{cellType}, m.NumCells())),
		},
		CellData: []dataArray{encode("region", "Int32", m.Tags)},
	}
	p.Points.Components = 3
	for _, field := range fields {
		if len(field.Values) != m.NumNodes() {
			return fmt.Errorf("field %q has %d values for %d nodes", field.Name, len(field.Values), m.NumNodes())
		}
		p.PointData = append(p.PointData, encode(field.Name, "Float64", field.Values))
	}
	body, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"Piece"`
		piece
	}{piece: p}, "", " ")
	_, writeErr := fmt.Fprintf(w, envelope, body)
	return errors.Join(err, writeErr)
}

const envelope = `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
%s
</UnstructuredGrid>
</VTKFile>
`

// oriented returns the cells with positive volumes, which ParaView's integrals need.
func oriented(m *mesh.Mesh) []int32 {
	cells := make([]int32, 0, len(m.Cells))
	for cell := range m.NumCells() {
		nodes := m.Cell(cell)
		if m.Inverted(cell) {
			cells = append(append(cells, nodes[1], nodes[0]), nodes[2:]...)
		} else {
			cells = append(cells, nodes...)
		}
	}
	return cells
}

// encode stores values as one compressed block. Writes to memory cannot fail.
func encode[T float64 | int32 | byte](name, typeName string, values []T) dataArray {
	var block bytes.Buffer
	compressor, _ := zlib.NewWriterLevel(&block, zlib.BestSpeed)
	_ = binary.Write(compressor, binary.LittleEndian, values)
	_ = compressor.Close()
	size := uint64(binary.Size(values))
	header, _ := binary.Append(nil, binary.LittleEndian, []uint64{1, size, size, uint64(block.Len())})
	encoded := base64.StdEncoding.AppendEncode(base64.StdEncoding.AppendEncode(nil, header), block.Bytes())
	return dataArray{Type: typeName, Name: name, Format: "binary", Text: encoded}
}
