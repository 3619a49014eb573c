package voxel

import "github.com/sboed/sboed/internal/formats/grid"

// Align returns the map from an image's voxels to the space of a mesh's file,
// from where domain.Frame leads on to the mesh's coordinates.
func Align(image *Image, domain *grid.Domain) Affine {
	return image.Affine.Convert(image.Space(), domain.Space)
}
