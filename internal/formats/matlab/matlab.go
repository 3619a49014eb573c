// Package matlab reads the numeric arrays of MAT-files, of versions 5 to 7.3.
package matlab

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

const (
	headerBytes, tagBytes = 128, 8
	maxAxes, maxDepth     = 32, 8

	matrixElement, compressedElement = 14, 15

	structClass, sparseClass, lastNumericClass = 2, 5, 15
	complexFlag                                = 0x800
)

var types = map[int]raw.Type{
	1: raw.Int8, 2: raw.Uint8, 3: raw.Int16, 4: raw.Uint16, 5: raw.Int32, 6: raw.Uint32,
	7: raw.Float32, 9: raw.Float64, 12: raw.Int64, 13: raw.Uint64,
}

// Detect reports whether the start of a file is a header.
func Detect(start []byte) bool {
	return len(start) >= headerBytes &&
		slices.Contains([]string{"\x00\x01IM", "\x01\x00MI", "\x00\x02IM"}, string(start[headerBytes-4:headerBytes]))
}

type parser struct {
	order     binary.ByteOrder
	variables []raw.Variable
	inflated  int // bytes so far
}

// Parse lists a file's arrays of numbers that are not empty. Those in a structure are named as in scan.tumour.
func Parse(data []byte) ([]raw.Variable, error) {
	if !Detect(data) {
		return nil, errors.New("not a MAT-file")
	}
	if data[headerBytes-3] == 2 {
		return parseHDF5(data)
	}
	p := &parser{order: binary.LittleEndian}
	if data[headerBytes-2] == 'M' {
		p.order = binary.BigEndian
	}
	c := p.cursor(data)
	for c.Bytes(headerBytes); c.Remaining() > 0; {
		kind, content := readElement(c)
		if kind == compressedElement && c.OK() {
			var err error
			kind, content, err = p.inflate(content)
			c.Check(err)
		}
		if kind == matrixElement {
			c.Check(p.readMatrix(content, "", 0))
		}
	}
	return p.variables, c.Err()
}

func sparse(name string) error { return fmt.Errorf("it is sparse; save full(%s)", name) }

func (p *parser) cursor(data []byte) *raw.Cursor {
	c := raw.NewCursor(data)
	c.Order = p.order
	return c
}

// readElement reads a type, a length and that many bytes, padded to eight. Up to
// four bytes share the space of the length.
func readElement(c *raw.Cursor) (kind int, content []byte) {
	kind = c.Int(raw.Uint32)
	if length := kind >> 16; length != 0 {
		content = c.Bytes(4)
		return kind & 0xffff, content[:min(length, len(content))]
	}
	if content = c.Bytes(c.Int(raw.Uint32)); kind != compressedElement {
		c.Bytes(min(-len(content)&7, c.Remaining()))
	}
	return kind, content
}

// inflate returns the one element within a compressed one.
func (p *parser) inflate(compressed []byte) (kind int, content []byte, err error) {
	r, err := raw.Inflater(compressed)
	if err != nil {
		return 0, nil, err
	}
	var tag [tagBytes]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil {
		return 0, nil, fmt.Errorf("the compressed data is damaged: %w", err)
	}
	size := int(p.order.Uint32(tag[4:]))
	p.inflated += size
	if err := raw.CheckCount("decompressed bytes", p.inflated, raw.MaxInflatedBytes); err != nil {
		return 0, nil, err
	}
	content, err = raw.ReadInflated(r, size)
	return int(p.order.Uint32(tag[:])), content, err
}

// readMatrix lists a numeric array, or those in a single structure. A field of a
// structure has no name of its own, and gets the one that is given.
func (p *parser) readMatrix(content []byte, name string, depth int) error {
	c := p.cursor(content)
	_, flagBytes := readElement(c)
	flags := p.cursor(flagBytes).Int(raw.Uint32)
	class := flags & 0xff
	if class != structClass && (class < sparseClass || class > lastNumericClass) {
		return nil
	}
	_, axes := readElement(c)
	_, ownName := readElement(c)
	if name += strings.ToValidUTF8(string(ownName), "?"); name == "" || len(name) > 1000 || len(axes) > 4*maxAxes {
		return c.Err()
	}
	var shape []int
	for _, n := range raw.Uint32.DecodeAll(axes, p.order) {
		shape = append(shape, int(n))
	}
	if raw.Product(shape...) == 0 {
		return c.Err()
	}
	if class == structClass {
		if raw.Product(shape...) != 1 || depth == maxDepth {
			return c.Err()
		}
		return p.readFields(c, name, depth)
	}
	kind, stored := readElement(c)
	p.variables = append(p.variables, raw.Variable{Name: name, Read: func() (*raw.Array, error) {
		switch t, n := types[kind], raw.Product(shape...); {
		case class == sparseClass:
			return nil, sparse(name)
		case flags&complexFlag != 0 || !t.Valid():
			return nil, raw.ErrNotNumbers
		case n > raw.MaxValues || n != len(stored)/t.Size:
			return nil, fmt.Errorf("it has %d values, but the shape %v; the limit is %d", len(stored)/t.Size, shape, raw.MaxValues)
		default:
			return raw.FromFortran(shape, t.DecodeAll(stored, p.order)), nil
		}
	}})
	return c.Err()
}

func (p *parser) readFields(c *raw.Cursor, name string, depth int) error {
	_, length := readElement(c)
	_, names := readElement(c)
	for field := range slices.Chunk(names, max(1, p.cursor(length).Int(raw.Int32))) {
		field, _, _ = bytes.Cut(field, []byte{0})
		if _, content := readElement(c); c.OK() {
			c.Check(p.readMatrix(content, name+"."+string(field), depth+1))
		}
	}
	return c.Err()
}
