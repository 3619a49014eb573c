package study

import (
	"fmt"
	"io"
	"math"

	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Image is a scan on its own voxels: all of them, or for a 2D mesh the slice that
// the mesh lies in. Scans on one grid share their Raster.
type Image struct {
	*voxel.Raster
	// Values are finite. A missing voxel has the value of the scan's nodes there.
	Values []float64

	grid *voxel.Image // without voxels
}

// Write writes a value for each of the image's voxels as .nii.gz, in the shape and
// the place of the scan's file. Other slices hold 0.
func (m *Image) Write(w io.Writer, voxels []float64) error {
	all := make([]float64, m.grid.Len())
	for i, value := range voxels {
		all[m.Position(i)] = value
	}
	return nifti.Write(w, m.grid.WithValues(all))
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

// gridKey tells grids of voxels apart.
type gridKey struct {
	size   [3]int
	affine voxel.Affine
}

// newImage returns nil for a scan that is no image.
func (s *Study) newImage(from source, nodal []float64) (*Image, error) {
	if from.image == nil {
		return nil, nil
	}
	key := gridKey{from.image.Size(), voxel.Align(from.image, s.domain)}
	if s.rasters[key] == nil {
		sampler, err := voxel.NewSampler(from.image, s.domain)
		if err != nil {
			return nil, from.file.Blame(err)
		}
		s.rasters[key] = sampler.Raster()
	}
	grid := *from.image
	grid.Data = nil
	m := &Image{Raster: s.rasters[key], grid: &grid}
	m.Values = m.Sample(nodal)
	for i, filled := range m.Values {
		// Most of a scan is 0, and takes no memory until it is written to.
		if value := from.image.At(m.Position(i)); raw.Finite(value) && value != filled {
			m.Values[i] = value
		}
	}
	from.file.Warn(s.describeOutside(m)...)
	return m, nil
}

// describeOutside warns of tumour that the mesh leaves out, unless noise explains it.
func (s *Study) describeOutside(m *Image) []string {
	const noticeable, deviations = 0.02, 4
	squares := 0.0
	for i, value := range m.Values {
		if !m.Covered[i] {
			squares += value * value
		}
	}
	size, outside := m.Size()
	if outside <= noticeable*size || outside <= deviations*m.Measure*math.Sqrt(squares) {
		return nil
	}
	remedy := "check that the scan is registered to the mesh"
	if len(s.Cut) > 0 {
		remedy = "raise margin under [mesh]"
	}
	return []string{fmt.Sprintf("%.0f%% of its tumour lies outside the mesh, where it is neither fitted nor forecast; %s",
		100*min(outside/size, 1), remedy)}
}
