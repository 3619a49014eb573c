package study

import (
	"io"

	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Image is a scan on its own voxels: all of them, or for a 2D mesh the slice that
// the mesh lies in. Scans on one grid share their Raster.
type Image struct {
	*voxel.Raster
	// Values are finite. A missing voxel has the value of the scan's nodes there.
	Values []float64
	// Depths is nil unless the scan has outlines. It says in how many each voxel lies, if
	// that is measured (see package outline).
	Depths []uint8

	Grid *voxel.Image // without voxels
}

// Write writes a value for each of the image's voxels as .nii.gz, in the shape and
// the place of the scan's file. Other slices hold 0.
func (m *Image) Write(w io.Writer, voxels []float64) error {
	all := make([]float64, m.Grid.Len())
	for i, value := range voxels {
		all[m.Position(i)] = value
	}
	return nifti.Write(w, m.Grid.WithValues(all))
}

// Size returns ∫ u over the scan, and the part of it that lies off the mesh.
func (m *Image) Size() (size, outside float64) {
	for i, value := range m.Values {
		if size += m.Measure * value; !m.Covered[i] {
			outside += m.Measure * value
		}
	}
	return size, outside
}
