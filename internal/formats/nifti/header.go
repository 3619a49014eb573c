package nifti

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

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

func readHeader(r io.Reader) (*header, error) {
	start := make([]byte, 4)
	_, err := io.ReadFull(r, start)
	h, ok := recognize(start)
	if err != nil || !ok {
		return nil, errors.New("not a NIfTI image")
	}
	h.data = make([]byte, h.size)
	if _, err := io.ReadFull(r, h.data[len(start):]); err != nil {
		return nil, fmt.Errorf("the NIfTI header is cut short: %w", err)
	}
	if magic := string(h.data[h.magic:][:3]); magic != "n+1" && magic != "n+2" {
		return nil, errors.New(".hdr/.img pairs (Analyze or NIfTI) are not supported; save the image as one .nii file")
	}
	return &h, nil
}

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
	image := &voxel.Image{Order: h.order, Slope: 1, Unit: units[h.unitCode()&7]}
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
	h.orient(image)
	if _, ok := image.Affine.Inverse(); !ok {
		return nil, fmt.Errorf("the affine %g gives the voxels no volume", image.Affine)
	}
	return image, nil
}

// orient prefers the sform to the qform, and that to the bare voxel size.
func (h *header) orient(image *voxel.Image) {
	codes, pixdim, geo := h.numbers(h.codes, h.codeType, 2), h.numbers(h.pixdim, h.realType, 4), h.numbers(h.geo, h.realType, 18)
	hasQform, hasSform := codes[0] > 0, codes[1] > 0
	qform := fromQuaternion(geo, pixdim)
	switch {
	case hasSform:
		image.Affine = voxel.Affine{[4]float64(geo[6:]), [4]float64(geo[10:]), [4]float64(geo[14:])}
		if image.Size()[2] == 1 && image.Affine.Spacing(2) == 0 {
			image.Affine[2][2] = 1
		}
		if apart := disagreement(&image.Affine, &qform, image.Size()); hasQform && apart > 0.1*image.Affine.Spacing(0) {
			image.Warnings = append(image.Warnings,
				fmt.Sprintf("its sform and qform disagree, by up to %.3g at the corners; the sform is used", apart))
		}
	case hasQform:
		image.Affine = qform
	default:
		pixdim[0] = 1
		image.Affine = fromQuaternion(make([]float64, 6), pixdim)
		image.Warnings = append(image.Warnings,
			"it has neither sform nor qform, so its first voxel is put at the origin and its axes along x, y and z")
	}
}
