package nifti

import (
	"math"

	"github.com/sboed/sboed/internal/formats/voxel"
)

// fromQuaternion builds the qform from (b, c, d, offset x, y, z) and pixdim,
// whose first entry is negative for a left-handed grid. It reports a half turn whose
// a² = 1 − b² − c² − d² was mere rounding, the root of which would tilt the grid.
func fromQuaternion(q, pixdim []float64) (_ voxel.Affine, righted bool) {
	const rounding = 3 * 0x1p-23 // of three float32 squares
	b, c, d := q[0], q[1], q[2]
	a := math.Sqrt(max(0, 1-b*b-c*c-d*d))
	if righted = a > 0 && a*a < rounding; righted {
		norm := math.Sqrt(1 - a*a)
		a, b, c, d = 0, b/norm, c/norm, d/norm
	}
	affine := voxel.Affine{
		{a*a + b*b - c*c - d*d, 2 * (b*c - a*d), 2 * (b*d + a*c), q[3]},
		{2 * (b*c + a*d), a*a + c*c - b*b - d*d, 2 * (c*d - a*b), q[4]},
		{2 * (b*d - a*c), 2 * (c*d + a*b), a*a + d*d - b*b - c*c, q[5]},
	}
	for axis, spacing := range pixdim[1:4] {
		if spacing = math.Abs(spacing); spacing == 0 {
			spacing = 1 // an axis that a 2D image does not have
		}
		if axis == 2 && pixdim[0] < 0 {
			spacing = -spacing
		}
		for row := range affine {
			affine[row][axis] *= spacing
		}
	}
	return affine, righted
}

// disagreement returns how far apart two affines put a corner of an image, at most.
func disagreement(a, b *voxel.Affine, size [3]int) float64 {
	farthest := 0.0
	for corner := range 8 {
		var index [3]float64
		for axis, n := range size {
			index[axis] = float64(corner >> axis & 1 * (n - 1))
		}
		p, q := a.Apply(index), b.Apply(index)
		farthest = max(farthest, math.Hypot(math.Hypot(p[0]-q[0], p[1]-q[1]), p[2]-q[2]))
	}
	return farthest
}
