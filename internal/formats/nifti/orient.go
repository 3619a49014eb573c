package nifti

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// orient prefers the sform to the qform, and that to the bare voxel size.
func (h *header) orient(image *voxel.Image) {
	codes, pixdim, geo := h.numbers(h.codes, h.codeType, 2), h.numbers(h.pixdim, h.realType, 4), h.numbers(h.geo, h.realType, 18)
	hasQform, hasSform := codes[0] > 0, codes[1] > 0
	qform, righted := fromQuaternion(geo, pixdim)
	image.Anatomy = grid.RAS
	image.Stored = &voxel.Transforms{
		Codes: [2]int{int(codes[0]), int(codes[1])}, Pixdim: [4]float64(pixdim), Quaternion: [3]float64(geo), Qform: qform,
		Sform: voxel.Affine{[4]float64(geo[6:]), [4]float64(geo[10:]), [4]float64(geo[14:])},
	}
	switch {
	case hasSform:
		image.Affine = image.Stored.Sform
		if image.Size()[2] == 1 && image.Affine.Spacing(2) == 0 {
			image.Affine[2][2] = 1
		}
		if apart := disagreement(&image.Affine, &qform, image.Size()); hasQform && apart > 0.1*image.Affine.Spacing(0) {
			image.Warnings = append(image.Warnings,
				fmt.Sprintf("its sform and qform disagree, by up to %.3g at the corners; the sform is used", apart))
		}
		checkPixdim(image, [3]float64(pixdim[1:]))
	case hasQform:
		if image.Affine = qform; righted {
			image.Corrections = append(image.Corrections, "a slight tilt that rounding leaves in its qform is taken out"+grid.Corrected)
		}
	default:
		pixdim[0] = 1
		image.Affine, _ = fromQuaternion(make([]float64, 6), pixdim)
		image.Anatomy = ""
		image.Warnings = append(image.Warnings,
			"it has neither sform nor qform, so its first voxel is put at the origin and its axes along x, y and z")
	}
}

// checkPixdim notes a voxel size that differs from the sform's by more than 1%.
func checkPixdim(image *voxel.Image, pixdim [3]float64) {
	contradicts := false
	for axis, n := range image.Size() {
		edge := image.Affine.Spacing(axis)
		if pixdim[axis] = math.Abs(pixdim[axis]); pixdim[axis] == 0 || !raw.Finite(pixdim[axis]) {
			pixdim[axis] = edge
		}
		contradicts = contradicts || n > 1 && math.Abs(pixdim[axis]-edge) > 0.01*edge
	}
	if contradicts {
		image.Pixdim = &pixdim
	}
}

// orientAnalyze follows SPM: x runs backwards, from the voxel that the header
// names as the origin, counted from 1, or else from the middle.
func (h *header) orientAnalyze(image *voxel.Image) {
	const originator = 253
	origin, pixdim := h.numbers(originator, raw.Int16, 3), h.numbers(h.pixdim, h.realType, 4)
	named := [3]float64(origin) != [3]float64{}
	for axis, n := range image.Size() {
		named = named && origin[axis] > float64(-n) && origin[axis] < float64(2*n)
	}
	pixdim[0] = 1
	image.Affine, _ = fromQuaternion(make([]float64, 6), pixdim)
	image.Affine[0][0] *= -1
	for axis, n := range image.Size() {
		if !named {
			origin[axis] = float64(n+1) / 2
		}
		image.Affine[axis][3] = (1 - origin[axis]) * image.Affine[axis][axis]
	}
	image.Anatomy = grid.RAS
	image.Warnings = append(image.Warnings, "an Analyze header does not tell left from right, so its first axis is taken "+
		"to run to the left, and a .mat file beside it is not read; check the sides, or save it as NIfTI")
}
