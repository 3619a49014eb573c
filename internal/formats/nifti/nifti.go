// Package nifti reads NIfTI-1 and NIfTI-2 images, and writes NIfTI-1.
package nifti

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

const gzipMagic = "\x1f\x8b"

// Detect reports whether data starts like an image, or is compressed as one may be.
func Detect(data []byte) bool {
	_, ok := recognize(data)
	return ok || bytes.HasPrefix(data, []byte(gzipMagic))
}

// Parse reads a .nii or .nii.gz file.
func Parse(data []byte) (image *voxel.Image, err error) {
	var r io.Reader = bytes.NewReader(data)
	compressed := bytes.HasPrefix(data, []byte(gzipMagic))
	if compressed {
		if r, err = gzip.NewReader(r); err != nil {
			return nil, fmt.Errorf("the compressed data is damaged: %w", err)
		}
	}
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	if image, err = h.describe(); err != nil {
		return nil, err
	}
	size := raw.Product(image.Len(), image.Type.Size)
	if err := raw.CheckCount("bytes of voxels", size, raw.MaxInflatedBytes); err != nil {
		return nil, fmt.Errorf("shape %v: %w", image.Shape, err)
	}
	offset := h.numbers(h.offset, h.offsetType, 1)[0]
	if !raw.IsInt32(offset) {
		return nil, fmt.Errorf("the header puts the voxels at byte %g", offset)
	}
	skipped := max(int(offset)-h.size, 4) // extensions
	body := data[min(h.size, len(data)):]
	if compressed {
		if body, err = raw.ReadInflated(r, skipped+size); err != nil {
			return nil, err
		}
	}
	if len(body) < skipped+size {
		return nil, fmt.Errorf("the file is cut short: shape %v needs %d bytes, and it has %d", image.Shape, h.size+skipped+size, len(data))
	}
	image.Data = body[skipped:][:size]
	return image, nil
}

func appendFloat32(data []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(x)))
}

// Write writes the first volume as a .nii.gz file of float32 voxels, with an sform.
func Write(w io.Writer, m *voxel.Image) error {
	l, size := version1, m.Size()
	if max(size[0], size[1], size[2]) > math.MaxInt16 {
		return fmt.Errorf("NIfTI-1 cannot hold the shape %v", size)
	}
	data := make([]byte, l.size+4)
	putInts := func(at int, values ...int) {
		for i, value := range values {
			binary.LittleEndian.PutUint16(data[at+2*i:], uint16(value))
		}
	}
	putFloats := func(at int, values ...float64) {
		for i, value := range values {
			appendFloat32(data[:at+4*i], value)
		}
	}
	const float32Code, alignedCode, sformOffset = 16, 2, 24
	putInts(0, l.size)
	putInts(l.dim, 3, size[0], size[1], size[2], 1, 1, 1, 1)
	putInts(l.datatype, float32Code, 32)
	putInts(l.codes, 0, alignedCode)
	putFloats(l.pixdim, 1, m.Affine.Spacing(0), m.Affine.Spacing(1), m.Affine.Spacing(2))
	putFloats(l.offset, float64(len(data)))
	for i, row := range m.Affine {
		putFloats(l.geo+sformOffset+16*i, row[:]...)
	}
	data[l.units] = byte(max(0, slices.Index(units, m.Unit)))
	copy(data[l.magic:], "n+1")
	for i := range raw.Product(size[:]...) {
		data = appendFloat32(data, m.At(i))
	}
	compressor := gzip.NewWriter(w)
	if _, err := compressor.Write(data); err != nil {
		return err
	}
	return compressor.Close()
}
