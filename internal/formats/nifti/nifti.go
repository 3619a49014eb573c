// Package nifti reads NIfTI-1, NIfTI-2 and Analyze images, and writes NIfTI-1.
package nifti

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Detect reports whether the start of a file is a header. Siemens starts some DICOM
// files as one, before their own mark.
func Detect(start []byte) bool {
	_, ok := recognize(start)
	return ok && !bytes.HasPrefix(start[min(128, len(start)):], []byte("DICM"))
}

// Parse reads a .nii or .hdr file, plain or gzipped. For a .hdr file, pair reads
// the .img file.
func Parse(data []byte, pair func() (data []byte, gzipped bool, err error)) (*voxel.Image, error) {
	h, err := readHeader(raw.Start(data, version2.size))
	if err != nil {
		return nil, err
	}
	image, err := h.describe()
	if err != nil {
		return nil, err
	}
	offset := h.numbers(h.offset, h.offsetType, 1)[0]
	if !raw.IsInt32(offset) {
		return nil, fmt.Errorf("the header puts the voxels at byte %g", offset)
	}
	gzipped, skip := bytes.HasPrefix(data, []byte(raw.GzipMagic)), max(int(offset), h.size+4)
	if !h.isSingle() {
		if data, gzipped, err = pair(); err != nil {
			return nil, err
		}
		skip = max(int(offset), 0)
	}
	if gzipped {
		return image, image.Fill(data, voxel.Deflated, skip)
	}
	return image, image.Fill(data, voxel.Plain, skip)
}

func appendFloat32(data []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(x)))
}

// Write writes the first volume as a .nii.gz file of float32 voxels. It has the
// transforms of the NIfTI file that its grid came from, or else an sform.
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
	putInts(l.dim, min(len(m.Shape), 3), size[0], size[1], size[2], 1, 1, 1, 1)
	putInts(l.datatype, float32Code, 32)
	placed := cmp.Or(m.Stored, &voxel.Transforms{
		Codes: [2]int{0, alignedCode}, Pixdim: [4]float64{1, m.Affine.Spacing(0), m.Affine.Spacing(1), m.Affine.Spacing(2)}, Sform: m.Affine,
	})
	putInts(l.codes, placed.Codes[:]...)
	putFloats(l.pixdim, placed.Pixdim[:]...)
	putFloats(l.offset, float64(len(data)))
	putFloats(l.geo, append(placed.Quaternion[:], placed.Qform[0][3], placed.Qform[1][3], placed.Qform[2][3])...)
	for i, row := range placed.Sform {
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
