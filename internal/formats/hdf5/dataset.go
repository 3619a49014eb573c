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
	maxAxes          = 8
)

var (
	classNames = map[int]string{
		2: "time", 3: "string", 4: "bit field", 5: "opaque", 6: "compound", 7: "reference", 9: "variable-length", 10: "array",
	}
	errUnwritten = errors.New("part of it was never written")
)

type dataset struct {
	shape   []int
	element raw.Type
	order   binary.ByteOrder
	filters []int // in the order that they were applied
}

func (d *dataset) bytes(shape []int) int { return raw.Product(raw.Product(shape...), d.element.Size) }

func (f *File) readDataset(messages map[int][]byte) (*raw.Array, error) {
	if messages[layoutMessage] == nil {
		return nil, errors.New("it is not a dataset")
	}
	if messages[externalMessage] != nil {
		return nil, unsupported("external storage")
	}
	var d dataset
	if err := cmp.Or(d.readType(messages[datatypeMessage]), d.readShape(messages[dataspaceMessage]), d.readFilters(messages[filterMessage])); err != nil {
		return nil, err
	}
	data, err := f.readStorage(&d, newCursor(messages[layoutMessage]))
	if err != nil {
		return nil, err
	}
	return &raw.Array{Shape: d.shape, Values: d.element.DecodeAll(data, d.order)}, nil
}

func (d *dataset) readShape(message []byte) error {
	c := newCursor(message)
	version, rank := c.Int(raw.Uint8), c.Int(raw.Uint8)
	if rank > maxAxes {
		return unsupported(fmt.Sprintf("datasets of %d dimensions", rank))
	}
	if c.Bytes(2); version == 1 {
		c.Bytes(4)
	}
	d.shape = make([]int, rank)
	for axis := range d.shape {
		d.shape[axis] = c.Int(raw.Uint64)
		if err := raw.CheckCount("values", d.shape[axis], raw.MaxValues); err != nil {
			return err
		}
	}
	return cmp.Or(c.Err(), raw.CheckCount("values", raw.Product(d.shape...), raw.MaxValues))
}

func (d *dataset) readType(message []byte) error {
	const bigEndian, signed, enumerated = 1, 8, 8
	c := newCursor(message)
	class, flags := c.Int(raw.Uint8)&15, c.Int(raw.Uint8)
	c.Bytes(2)
	d.element, d.order = raw.Type{Kind: raw.Uint, Size: c.Int(raw.Uint32)}, binary.LittleEndian
	if flags&bigEndian != 0 {
		d.order = binary.BigEndian
	}
	switch {
	case class == enumerated: // as booleans are
		return d.readType(c.Bytes(min(c.Remaining(), 16)))
	case class > 1:
		return fmt.Errorf("%w, but of %s datatypes", raw.ErrNotNumbers, cmp.Or(classNames[class], "unknown"))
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

func (f *File) readStorage(d *dataset, layout *raw.Cursor) ([]byte, error) {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	version, class := layout.Int(raw.Uint8), layout.Int(raw.Uint8)
	switch {
	case class == virtual:
		return nil, unsupported("virtual datasets")
	case version < 3 || version > 5 || class > chunked:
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
	return f.readChunks(d, layout, version)
}
