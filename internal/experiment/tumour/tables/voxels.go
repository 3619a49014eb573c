package tables

import (
	"errors"
	"fmt"
	"sync"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// voxels is a grid as it lies over the mesh.
type voxels struct {
	*voxel.Raster
	boxes    func() *voxel.Boxes
	warnings []string
}

// gridKey tells grids of voxels apart.
type gridKey struct {
	size   [3]int
	affine voxel.Affine
}

// voxelsOf places an image that covers the mesh. Images on one grid share the result.
func (s *Study) voxelsOf(image *voxel.Image) (*voxels, error) {
	key := gridKey{image.Size(), voxel.Align(image, s.Domain)}
	if s.grids[key] == nil {
		sampler, err := voxel.NewSampler(image, s.Domain)
		if err != nil {
			return nil, err
		}
		grid, domain := image.WithValues(nil), s.Domain
		s.grids[key] = &voxels{sampler.Raster(), sync.OnceValue(func() *voxel.Boxes { return voxel.NewBoxes(grid, domain) }), sampler.Warnings}
	}
	return s.grids[key], nil
}

// lay extends a sketch until it covers the mesh.
func (s *Study) lay(k *sketch, file *formats.File) (*voxel.Image, *voxels, error) {
	const noticeable = 0.02
	beyond := uint8(outline.OffImage)
	if k.isCropped {
		beyond = 0
	}
	depths, off, err := k.depths.Covering(s.Domain, beyond)
	if err != nil {
		return nil, nil, file.Blame(err)
	}
	if off > noticeable && !k.isCropped {
		file.Alert(fmt.Sprintf("%.0f%% of the mesh lies off the image, and counts as not measured; check that the two are registered", 100*off))
	}
	on, err := s.voxelsOf(depths)
	if err != nil {
		return nil, nil, file.Blame(err)
	}
	file.Warn(on.warnings...)
	return depths, on, nil
}

// share returns each node's share of the voxels whose depth passes a test.
func (v *voxels) share(depths *voxel.Image, test func(depth uint8) bool) []float64 {
	return v.boxes().Average(func(i int) float64 {
		if test(depths.Data[i]) {
			return 1
		}
		return 0
	})
}

var errOffMesh = errors.New("it lies wholly outside the mesh; register it to the mesh, in the same units, or raise margin under [mesh]")
