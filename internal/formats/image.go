package formats

import (
	"fmt"
	"strconv"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// IsImage reports whether the file is a NIfTI image.
func (f *File) IsImage() bool { return nifti.Detect(f.Data) && !f.IsMesh() }

// Image reads the volume of a NIfTI image that the file's part names, or its only one.
func (f *File) Image() (*voxel.Image, error) {
	image, err := f.volume()
	return image, f.Blame(err)
}

func (f *File) volume() (*voxel.Image, error) {
	image, err := nifti.Parse(f.Data)
	if err != nil {
		return nil, err
	}
	f.Warn(image.Warnings...)
	i, err := f.partNumber("volumes", image.NumVolumes())
	if err != nil {
		return nil, err
	}
	return image.Volume(i), nil
}

// partNumber returns which of n things the file's part names.
func (f *File) partNumber(things string, n int) (int, error) {
	if f.Part == "" && n == 1 {
		return 0, nil
	}
	i, err := strconv.Atoi(f.Part)
	if err != nil || i < 0 || i >= n {
		return 0, fmt.Errorf("it has %d %s; choose one by adding #0 to #%d to the file's name", n, things, n-1)
	}
	return i, nil
}

func (f *File) imageField(domain *grid.Domain, mapping Mapping) ([]float64, error) {
	image, err := f.volume()
	if err != nil {
		return nil, err
	}
	return f.ImageField(image, domain, mapping)
}

// ImageField maps an image that was read or computed from the file onto a mesh's nodes.
func (f *File) ImageField(image *voxel.Image, domain *grid.Domain, mapping Mapping) ([]float64, error) {
	sampler, err := voxel.NewSampler(image, domain)
	if err != nil {
		return nil, err
	}
	values, filled, err := sampler.Interpolate()
	if err != nil {
		return nil, err
	}
	if filled > 0 {
		f.Warn(fmt.Sprintf("%d of %d nodes lie amid missing (NaN) voxels and take the nearest value", filled, len(values)))
	}
	if mapping == Fit {
		sampler.Fit(values)
	}
	return values, nil
}
