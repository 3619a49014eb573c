package hdf5

import (
	"bytes"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Attributes holds the bytes of each attribute of a group or dataset, by name.
type Attributes map[string][]byte

// readAttributes passes over any that is damaged. Only a header's first eight
// are within it, unless the file has the earliest layout.
func (o *object) readAttributes() Attributes {
	attributes := Attributes{}
	for _, message := range o.attributes {
		c := newCursor(message)
		version, _ := c.Int(raw.Uint8), c.Int(raw.Uint8)
		sizes := [3]int{c.Int(raw.Uint16), c.Int(raw.Uint16), c.Int(raw.Uint16)} // of the name, type and shape
		if version == 3 {
			c.Bytes(1) // the name's encoding
		}
		var parts [3][]byte
		for i, size := range sizes {
			if parts[i] = c.Bytes(size); version == 1 {
				c.Bytes(-size & 7)
			}
		}
		if c.OK() {
			attributes[string(bytes.TrimRight(parts[0], "\x00"))] = c.Bytes(c.Remaining())
		}
	}
	return attributes
}
