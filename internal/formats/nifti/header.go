package nifti

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// layout says where a version keeps the header's fields, and in which types.
type layout struct {
	size                                                           int
	magic, datatype, dim, pixdim, offset, scale, codes, geo, units int
	dimType, realType, offsetType, codeType                        raw.Type
}

var (
	version1 = layout{348, 344, 70, 40, 76, 108, 112, 252, 256, 123, raw.Int16, raw.Float32, raw.Float32, raw.Int16}
	version2 = layout{540, 4, 12, 16, 104, 168, 176, 344, 352, 500, raw.Int64, raw.Float64, raw.Int64, raw.Int32}

	units = []grid.Unit{1: grid.Metre, 2: grid.Millimetre, 3: grid.Micron, 7: ""}

	datatypes = map[float64]raw.Type{
		2: raw.Uint8, 4: raw.Int16, 8: raw.Int32, 16: raw.Float32, 64: raw.Float64,
		256: raw.Int8, 512: raw.Uint16, 768: raw.Uint32, 1024: raw.Int64, 1280: raw.Uint64,
	}
)

type header struct {
	layout
	order binary.ByteOrder
	data  []byte
}

// recognize tells version and byte order from the header's size, its first field.
func recognize(start []byte) (header, bool) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, l := range []layout{version1, version2} {
			if len(start) >= 4 && int(order.Uint32(start)) == l.size {
				return header{layout: l, order: order}, true
			}
		}
	}
	return header{}, false
}

func readHeader(start []byte) (*header, error) {
	h, ok := recognize(start)
	if !ok {
		return nil, errors.New("not a NIfTI image")
	}
	if len(start) < h.size {
		return nil, fmt.Errorf("the NIfTI header is cut short after %d of %d bytes", len(start), h.size)
	}
	h.data = start[:h.size]
	return &h, nil
}

// isSingle reports whether the voxels follow in the same file.
func (h *header) isSingle() bool { return string(h.data[h.magic:][:2]) == "n+" }

// isAnalyze reports whether this is the header of NIfTI's forerunner.
func (h *header) isAnalyze() bool { return !h.isSingle() && string(h.data[h.magic:][:2]) != "ni" }

func (h *header) numbers(at int, t raw.Type, n int) []float64 {
	return t.DecodeAll(h.data[at:][:n*t.Size], h.order)
}

// unitCode reads xyzt_units, which is a byte in version 1 and four in version 2.
func (h *header) unitCode() int {
	if h.layout == version1 {
		return int(h.data[h.units])
	}
	return int(h.order.Uint32(h.data[h.units:]))
}

// describe returns the image without its voxels.
func (h *header) describe() (*voxel.Image, error) {
	image := &voxel.Image{Order: h.order, Slope: 1}
	dim := h.numbers(h.dim, h.dimType, 8)
	if dim[0] < 1 || dim[0] > 7 {
		return nil, fmt.Errorf("the header gives %g dimensions, not 1 to 7", dim[0])
	}
	for _, n := range dim[1:][:int(dim[0])] {
		if n < 1 || !raw.IsInt32(n) {
			return nil, fmt.Errorf("the header gives an axis of %g voxels", n)
		}
		image.Shape = append(image.Shape, int(n))
	}
	code := h.numbers(h.datatype, raw.Int16, 1)[0]
	if image.Type = datatypes[code]; !image.Type.Valid() {
		return nil, fmt.Errorf("data type %g is not supported: voxels must be real numbers, not colours or complex", code)
	}
	if scale := h.numbers(h.scale, h.realType, 2); scale[0] != 0 && raw.Finite(scale[0]) {
		if image.Slope = scale[0]; raw.Finite(scale[1]) {
			image.Intercept = scale[1]
		}
	}
	if h.isAnalyze() {
		h.orientAnalyze(image)
	} else {
		image.Unit = units[h.unitCode()&7]
		h.orient(image)
	}
	return image, nil
}
