package vtu

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

var types = map[string]raw.Type{
	"Int8": raw.Int8, "Int16": raw.Int16, "Int32": raw.Int32, "Int64": raw.Int64,
	"UInt8": raw.Uint8, "UInt16": raw.Uint16, "UInt32": raw.Uint32, "UInt64": raw.Uint64,
	"Float32": raw.Float32, "Float64": raw.Float64,
}

// decoder reads the arrays of one file, and keeps its first error.
type decoder struct {
	*document
	order    binary.ByteOrder
	header   raw.Type
	appended []byte
	offsets  []int // of all arrays in it, ascending
	total    int   // values so far, since many arrays could point at the same bytes
	err      error
}

func newDecoder(doc *document, appended []byte) (*decoder, error) {
	d := &decoder{document: doc, order: binary.LittleEndian, header: raw.Uint32, appended: appended}
	if doc.ByteOrder == "BigEndian" {
		d.order = binary.BigEndian
	}
	if doc.HeaderType == "UInt64" {
		d.header = raw.Uint64
	}
	if doc.Compressor != "" && decompressors[doc.Compressor] == nil {
		return nil, fmt.Errorf("the compressor %.40q is not supported; save it with zlib, LZ4, LZMA or none", doc.Compressor)
	}
	for _, arrays := range doc.arrays() {
		for _, array := range arrays {
			d.offsets = append(d.offsets, array.Offset)
		}
	}
	slices.Sort(d.offsets)
	return d, nil
}

func (d *decoder) scalars(arrays []dataArray, n int) (scalars []grid.Array) {
	for _, array := range arrays {
		if array.Components <= 1 && types[array.Type].Valid() {
			scalars = append(scalars, grid.Array{Name: array.Name, Values: d.values(array, n)})
		}
	}
	return scalars
}

// anatomy returns the frame that 3D Slicer notes in the string array SPACE, or "".
func (d *decoder) anatomy() grid.Anatomy {
	for _, array := range d.fieldData() {
		if array.Name != "SPACE" || array.Type != "String" {
			continue
		}
		array.Type = "UInt8"
		codes, _ := d.decode(array, len("LPS\x00")) // a longer text is no frame
		var name []byte
		for _, code := range codes {
			name = append(name, byte(code))
		}
		return grid.ParseAnatomy(strings.TrimRight(string(name), "\x00"))
	}
	return ""
}

// values returns the n values that an array must have, or nil after an error.
func (d *decoder) values(array dataArray, n int) []float64 {
	if d.err != nil {
		return nil
	}
	room := n
	if array.Name == "offsets" {
		room *= 4 // FEniCS pads them to the length of the connectivity
	}
	values, err := d.decode(array, room)
	if err == nil && (len(values) < n || len(values) > room) {
		err = fmt.Errorf("it has %d values where %d are needed", len(values), n)
	}
	if err != nil {
		d.err = fmt.Errorf("array %.40q: %w", array.Name, err)
		return nil
	}
	return values[:n]
}

func (d *decoder) decode(array dataArray, n int) ([]float64, error) {
	if array.Type == "" {
		return nil, errors.New("it is missing")
	}
	t := types[array.Type]
	if !t.Valid() {
		return nil, fmt.Errorf("the type %.40q is not supported", array.Type)
	}
	if err := raw.CheckCount("values", n, raw.MaxValues); err != nil {
		return nil, err
	}
	d.total += n
	if err := raw.CheckCount("values in all arrays", d.total, 2*raw.MaxValues); err != nil {
		return nil, err
	}
	if array.Format != "binary" && array.Format != "appended" {
		return raw.ParseFloats(array.Text)
	}
	stored, err := d.stored(array)
	if err != nil {
		return nil, err
	}
	data, err := d.unpack(stored, n*t.Size)
	return t.DecodeAll(data, d.order), err
}

// stored returns bytes that start with an array's header.
func (d *decoder) stored(array dataArray) ([]byte, error) {
	if array.Format == "binary" {
		return decodeBase64(array.Text)
	}
	if array.Offset < 0 || array.Offset > len(d.appended) {
		return nil, fmt.Errorf("its offset %d is outside the %d bytes of appended data", array.Offset, len(d.appended))
	}
	if d.Appended.Encoding == "raw" {
		return d.appended[array.Offset:], nil
	}
	end := len(d.appended)
	if next, _ := slices.BinarySearch(d.offsets, array.Offset+1); next < len(d.offsets) {
		end = min(end, d.offsets[next])
	}
	encoded, _, _ := bytes.Cut(d.appended[array.Offset:end], []byte("<"))
	return decodeBase64(encoded)
}

// decodeBase64 allows padding in the middle, where VTK ends a header.
func decodeBase64(encoded []byte) (data []byte, err error) {
	encoded = bytes.Join(bytes.Fields(encoded), nil)
	for run := range bytes.FieldsFuncSeq(encoded, func(r rune) bool { return r == '=' }) {
		if data, err = base64.RawStdEncoding.AppendDecode(data, run); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// unpack returns the size bytes that follow a header. A plain header is their
// number. A compressed one is the number of blocks, the size of each and of the
// last, and then their compressed sizes.
func (d *decoder) unpack(stored []byte, size int) ([]byte, error) {
	c := raw.NewCursor(stored)
	c.Order = d.order
	if d.Compressor == "" {
		return c.Bytes(min(c.Int(d.header), size+8)), c.Err()
	}
	blocks, blockSize, lastSize := c.Int(d.header), c.Int(d.header), c.Int(d.header)
	var data []byte
	for i, compressedSize := range c.Floats(d.header, blocks) {
		if i == blocks-1 && lastSize != 0 {
			blockSize = lastSize
		}
		if blockSize > size-len(data) {
			return nil, fmt.Errorf("it holds more than the %d bytes that are needed", size)
		}
		block, err := decompressors[d.Compressor](c.Bytes(int(compressedSize)), blockSize)
		if c.Check(err); !c.OK() {
			break
		}
		data = append(data, block...)
	}
	return data, c.Err()
}
