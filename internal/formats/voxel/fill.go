package voxel

import (
	"bytes"
	"compress/bzip2"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// Encoding is the way that a file stores voxels.
type Encoding int

// The encodings.
const (
	Plain    Encoding = iota + 1
	Deflated          // zlib or gzip
	Bzip2
	Hex
	Text
)

// AtEnd is the number of bytes to skip where the voxels are the last of the decoded data.
const AtEnd = -1

// maxHeaderBytes is the most that may then come before compressed voxels.
const maxHeaderBytes = 16 << 20

// Fill completes an image whose header has been read. It checks the shape and the
// affine, and takes the voxels that follow skip bytes of the decoded data.
func (m *Image) Fill(data []byte, encoding Encoding, skip int) (err error) {
	if len(m.Shape) == 0 || slices.Min(m.Shape) < 1 {
		return fmt.Errorf("the shape %v has no voxels", m.Shape)
	}
	size := raw.Product(m.Len(), m.Type.Size)
	if err := raw.CheckCount("bytes of voxels", size, raw.MaxInflatedBytes); err != nil {
		return fmt.Errorf("shape %v: %w", m.Shape, err)
	}
	if _, ok := m.Affine.Inverse(); !ok {
		return fmt.Errorf("the affine %g gives the voxels no volume", m.Affine)
	}
	if err := raw.CheckCount("bytes before the voxels", skip, raw.MaxFileBytes); err != nil && (skip != AtEnd || encoding >= Hex) {
		return err
	}
	var r io.Reader
	switch encoding {
	case Text:
		return m.fillFromText(data[min(skip, len(data)):])
	case Deflated:
		r, err = raw.Inflater(data)
	case Bzip2:
		r = bzip2.NewReader(bytes.NewReader(data))
	case Hex:
		r, skip = hex.NewDecoder(bytes.NewReader(bytes.Join(bytes.Fields(data[min(skip, len(data)):]), nil))), 0
	}
	if r != nil && skip == AtEnd {
		data, err = raw.ReadToEnd(r, size+maxHeaderBytes)
	} else if r != nil {
		data, err = raw.ReadInflated(r, skip+size)
	}
	if err != nil {
		return err
	}
	if skip == AtEnd {
		skip = max(0, len(data)-size)
	}
	if len(data) < skip+size {
		return fmt.Errorf("the file is cut short: shape %v needs %d bytes, and it has %d", m.Shape, skip+size, len(data))
	}
	m.Data = data[skip:][:size]
	return nil
}

func (m *Image) fillFromText(text []byte) error {
	values, err := raw.ParseFloats(bytes.ReplaceAll(text, []byte(","), []byte(" ")))
	if err != nil {
		return err
	}
	if len(values) != m.Len() {
		return fmt.Errorf("shape %v needs %d values, and it has %d", m.Shape, m.Len(), len(values))
	}
	slope := m.Slope
	m.setValues(values)
	m.Slope = slope
	return nil
}

// Unweave turns an axis that is not one of space, such as that of channels, into
// the axis of volumes. The image must have no other such axis.
func (m *Image) Unweave(axis int) {
	volumes, run := m.Shape[axis], raw.Product(m.Shape[:axis]...)*m.Type.Size
	data, length := make([]byte, len(m.Data)), len(m.Data)/volumes
	for i := range len(m.Data) / run {
		copy(data[i%volumes*length+i/volumes*run:], m.Data[i*run:][:run])
	}
	m.Data, m.Shape = data, slices.Delete(m.Shape, axis, axis+1)
	if size := m.Size(); volumes > 1 {
		m.Shape = append(size[:], volumes)
	}
}

// FromArray returns a bare array as an image, with its first index along x and
// its first voxel at the origin. The last of edges serves any further axes.
func FromArray(array *raw.Array, edges []float64) (*Image, error) {
	if len(array.Shape) < 2 || len(array.Shape) > 3 {
		return nil, fmt.Errorf("its shape is %v, but an image has 2 or 3 axes", array.Shape)
	}
	image := &Image{Shape: array.Shape}
	if image.Size()[2] > 1 && len(edges) == 2 {
		return nil, fmt.Errorf("its shape is %v, so the voxel size needs one edge or three, not %g", array.Shape, edges)
	}
	for axis := range 3 {
		image.Affine[axis][axis] = edges[min(axis, len(edges)-1)]
	}
	image.setValues(array.Transposed().Values)
	return image, image.Fill(image.Data, Plain, 0)
}

// FromLPS turns an affine that leads to LPS into one that leads to RAS.
func (m *Image) FromLPS() {
	m.Anatomy = grid.LPS
	m.Affine = m.Affine.Convert(grid.Space{Anatomy: grid.LPS}, grid.Space{Anatomy: grid.RAS})
}
