package xdmf

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/raw"
)

type dataItem struct {
	ItemType   string `xml:"ItemType,attr"`
	Reference  string `xml:"Reference,attr"`
	Format     string `xml:"Format,attr"`
	Dimensions string `xml:"Dimensions,attr"`
	NumberType string `xml:"NumberType,attr"`
	DataType   string `xml:"DataType,attr"`
	Precision  int    `xml:"Precision,attr"`
	Endian     string `xml:"Endian,attr"`
	Seek       int    `xml:"Seek,attr"`
	Text       string `xml:",chardata"`
}

func (p *parser) values(item dataItem) (values []float64, err error) {
	if item.Reference != "" {
		return nil, errors.New("a <DataItem> with a Reference is not supported")
	}
	if !strings.EqualFold(cmp.Or(item.ItemType, "Uniform"), "Uniform") {
		return nil, fmt.Errorf("a <DataItem> of type %.40q is not supported", item.ItemType)
	}
	shape, err := raw.ParseShape(item.Dimensions)
	if err != nil {
		return nil, err
	}
	n := raw.Product(shape...)
	p.total += n
	if err := raw.CheckCount("values in all arrays", p.total, 2*raw.MaxValues); err != nil {
		return nil, err
	}
	switch location := strings.TrimSpace(item.Text); strings.ToUpper(item.Format) {
	case "XML", "":
		values, err = raw.ParseFloats([]byte(item.Text))
	case "HDF":
		values, err = p.readHDF(location)
	case "BINARY":
		values, err = p.readBinary(location, item, n)
	default:
		err = fmt.Errorf("the format %.40q is not supported", item.Format)
	}
	if err == nil && len(values) != n {
		err = fmt.Errorf("it has %d values, but its Dimensions are %.40q", len(values), item.Dimensions)
	}
	return values, err
}

func (p *parser) readHDF(location string) ([]float64, error) {
	// The dataset's path may hold colons too, as in gmsh:physical.
	name, path, ok := strings.Cut(location, ":")
	if !ok {
		return nil, fmt.Errorf("%.60q is not of the form FILE:DATASET", location)
	}
	if p.files[name] == nil {
		data, err := p.open(name)
		if err != nil {
			return nil, err
		}
		if p.files[name], err = hdf5.Open(data); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	array, err := p.files[name].Read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return array.Values, nil
}

func (p *parser) readBinary(name string, item dataItem, n int) ([]float64, error) {
	typeName := cmp.Or(item.NumberType, item.DataType, "Float")
	t := map[string]raw.Type{"Float": raw.Float32, "Int": raw.Int32, "UInt": raw.Uint32, "Char": raw.Int8, "UChar": raw.Uint8}[typeName]
	if t.Size = cmp.Or(item.Precision, t.Size); !t.Valid() {
		return nil, fmt.Errorf("the number type %.40q of precision %d is not supported", typeName, t.Size)
	}
	data, err := p.open(name)
	if err != nil {
		return nil, err
	}
	c := raw.NewCursor(data)
	if c.Order = binary.ByteOrder(binary.LittleEndian); item.Endian == "Big" {
		c.Order = binary.BigEndian
	}
	c.Bytes(item.Seek)
	values := c.Floats(t, n)
	if !c.OK() {
		return nil, fmt.Errorf("%s: %w", name, c.Err())
	}
	return values, nil
}
