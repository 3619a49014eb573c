package hdf5

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/sboed/sboed/internal/formats/raw"
)

const (
	undefinedAddress = -1
	deflateFilter    = 1
	maxDeflateRatio  = 1032
)

var (
	classNames = map[int]string{
		2: "time", 3: "string", 4: "bit field", 5: "opaque", 6: "compound", 7: "reference", 8: "enumerated", 9: "variable-length", 10: "array",
	}
	filterNames = map[int]string{
		2: "shuffle", 3: "fletcher32", 4: "szip", 5: "nbit", 6: "scaleoffset", 32000: "lzf", 32001: "blosc", 32004: "lz4", 32015: "zstd",
	}
	errUnwritten = errors.New("part of it was never written")
)

// dataset describes a table; a vector is one column.
type dataset struct {
	rank     int
	shape    [2]int
	element  raw.Type
	order    binary.ByteOrder
	deflated bool
}

func (d *dataset) bytes(shape [2]int) int { return raw.Product(shape[0], shape[1], d.element.Size) }

func (f *File) readDataset(object map[int][]byte) ([]float64, error) {
	if object[layoutMessage] == nil {
		return nil, errors.New("it is not a dataset")
	}
	if object[externalMessage] != nil {
		return nil, unsupported("external storage")
	}
	var d dataset
	if err := cmp.Or(d.readShape(object[dataspaceMessage]), d.readType(object[datatypeMessage]), d.readFilters(object[filterMessage])); err != nil {
		return nil, err
	}
	data, err := f.readStorage(&d, newCursor(object[layoutMessage]))
	if err != nil {
		return nil, err
	}
	return d.element.DecodeAll(data, d.order), nil
}

func (d *dataset) readShape(message []byte) error {
	c := newCursor(message)
	version := c.Int(raw.Uint8)
	if d.rank = c.Int(raw.Uint8); d.rank > len(d.shape) {
		return unsupported(fmt.Sprintf("datasets of %d dimensions", d.rank))
	}
	if c.Bytes(2); version == 1 {
		c.Bytes(4)
	}
	d.shape = [2]int{1, 1}
	for axis := range d.rank {
		d.shape[axis] = c.Int(raw.Uint64)
		c.Check(raw.CheckCount("values", d.shape[axis], raw.MaxValues))
	}
	return cmp.Or(c.Err(), raw.CheckCount("values", d.shape[0]*d.shape[1], raw.MaxValues))
}

func (d *dataset) readType(message []byte) error {
	const bigEndian, signed = 1, 8
	c := newCursor(message)
	class, flags := c.Int(raw.Uint8)&15, c.Int(raw.Uint8)
	c.Bytes(2)
	d.element, d.order = raw.Type{Kind: raw.Uint, Size: c.Int(raw.Uint32)}, binary.LittleEndian
	if flags&bigEndian != 0 {
		d.order = binary.BigEndian
	}
	switch {
	case class > 1:
		return unsupported(cmp.Or(classNames[class], "unknown") + " datatypes")
	case class == 1:
		d.element.Kind = raw.Float
	case flags&signed != 0:
		d.element.Kind = raw.Int
	}
	if _, bits := c.Int(raw.Uint16), c.Int(raw.Uint16); c.OK() && (!d.element.Valid() || bits != 8*d.element.Size) {
		return unsupported(fmt.Sprintf("numbers of %d bits in %d bytes", bits, d.element.Size))
	}
	return c.Err()
}

func (d *dataset) readFilters(message []byte) error {
	if message == nil {
		return nil
	}
	c := newCursor(message)
	version, n := c.Int(raw.Uint8), c.Int(raw.Uint8)
	if version != 1 {
		return unsupported(fmt.Sprintf("version %d filter pipelines (libver latest)", version))
	}
	c.Bytes(6)
	for ; n > 0 && c.OK(); n-- {
		id, nameSize, _, settings := c.Int(raw.Uint16), c.Int(raw.Uint16), c.Int(raw.Uint16), c.Int(raw.Uint16)
		if id != deflateFilter {
			return unsupported("the " + cmp.Or(filterNames[id], fmt.Sprint("number ", id)) + " filter")
		}
		c.Bytes(nameSize + 4*(settings+settings%2))
		d.deflated = true
	}
	return c.Err()
}

func (f *File) readStorage(d *dataset, layout *raw.Cursor) ([]byte, error) {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	switch version, class := layout.Int(raw.Uint8), layout.Int(raw.Uint8); {
	case version == 4 && class == virtual:
		return nil, unsupported("virtual datasets")
	case version != 3 || class > chunked:
		return nil, unsupported(fmt.Sprintf("data layout version %d, class %d", version, class))
	case d.bytes(d.shape) == 0:
		return nil, nil
	case class == compact:
		layout.Bytes(2)
		return layout.Bytes(d.bytes(d.shape)), layout.Err()
	case class == contiguous:
		address := layout.Int(raw.Uint64)
		if address == undefinedAddress {
			return nil, errUnwritten
		}
		c := f.at(address)
		return c.Bytes(d.bytes(d.shape)), cmp.Or(layout.Err(), c.Err())
	}
	layout.Bytes(1)
	tree, chunk := layout.Int(raw.Uint64), [2]int{1, 1}
	for axis := range d.rank {
		chunk[axis] = layout.Int(raw.Uint32)
	}
	if tree == undefinedAddress {
		return nil, errUnwritten
	}
	if d.bytes(chunk) == 0 || d.bytes(d.shape)/maxDeflateRatio > len(f.data) {
		return nil, fmt.Errorf("the file is damaged: it cannot hold shape %v in chunks of %v", d.shape, chunk)
	}
	return f.readChunks(d, tree, chunk)
}

// readChunks expects every chunk once, in order, so that a gap is never read as zero.
func (f *File) readChunks(d *dataset, tree int, chunk [2]int) ([]byte, error) {
	leaves, err := f.leaves(tree, 8+8*(d.rank+1))
	if err != nil {
		return nil, err
	}
	down, across := (d.shape[0]+chunk[0]-1)/chunk[0], (d.shape[1]+chunk[1]-1)/chunk[1]
	if len(leaves) != down*across {
		return nil, errUnwritten
	}
	if err := raw.CheckCount("decompressed bytes", raw.Product(len(leaves), d.bytes(chunk)), raw.MaxInflatedBytes); err != nil {
		return nil, err
	}
	data, size := make([]byte, d.bytes(d.shape)), d.element.Size
	for i, leaf := range leaves {
		row, column := i/across*chunk[0], i%across*chunk[1]
		values, err := f.readChunk(d, leaf, [2]int{row, column}, d.bytes(chunk))
		if err != nil {
			return nil, err
		}
		width := size * min(chunk[1], d.shape[1]-column)
		for r := range min(chunk[0], d.shape[0]-row) {
			copy(data[size*((row+r)*d.shape[1]+column):], values[size*r*chunk[1]:][:width])
		}
	}
	return data, nil
}

func (f *File) readChunk(d *dataset, entry leaf, start [2]int, size int) ([]byte, error) {
	key, c := newCursor(entry.key), f.at(entry.address)
	storedSize, skippedFilters := key.Int(raw.Uint32), key.Int(raw.Uint32)
	for _, expected := range start[:d.rank] {
		if key.Int(raw.Uint64) != expected {
			return nil, errors.New("the file is damaged: its chunks are out of order")
		}
	}
	if !d.deflated || skippedFilters != 0 {
		return c.Bytes(size), c.Err()
	}
	data, err := raw.Inflate(c.Bytes(storedSize), size)
	return data, cmp.Or(c.Err(), err)
}
