package voxel

import (
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
)

// Backdrop is an image in a mesh's coordinates, also where it reaches beyond the mesh.
type Backdrop struct {
	Lower, Upper []float64 // of the box around the mesh and what the image shows

	sampler  Sampler
	frame    grid.Frame
	toVoxels Affine
}

// NewBackdrop returns nil if there is no image, or it has no extent.
func NewBackdrop(image *Image, domain *grid.Domain) *Backdrop {
	const air = 0.1 // of the highest value
	if image == nil {
		return nil
	}
	affine := Align(image, domain)
	toVoxels, ok := affine.Inverse()
	if !ok {
		return nil
	}
	b := &Backdrop{sampler: Sampler{image: image, size: image.Size()}, frame: domain.Frame, toVoxels: toVoxels}
	lower, upper := domain.Mesh.Bounds()
	b.Lower, b.Upper = slices.Clone(lower), slices.Clone(upper)
	for _, corner := range Surround(image, affine, air, 0).Points {
		point := b.frame.FromSpace(corner)
		for axis := range lower {
			b.Lower[axis], b.Upper[axis] = min(b.Lower[axis], point[axis]), max(b.Upper[axis], point[axis])
		}
	}
	return b
}

// At returns the value at a point, or 0 where the image has none.
func (b *Backdrop) At(point []float64) float64 {
	index := b.toVoxels.Apply(b.frame.ToSpace(point))
	if !covers(b.sampler.size, index) {
		return 0
	}
	if value, _ := b.sampler.at(index); !math.IsNaN(value) {
		return value
	}
	return 0
}
