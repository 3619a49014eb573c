package formats

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

const asImage = "to read an array as an image, give voxel_size under [mesh], or --voxel-size"

// IsImage reports whether the file is an image, or a bare array that Files.VoxelSize makes one.
func (f *File) IsImage() bool { return f.content().image != nil || f.bareImage() != nil }

func isImageShape(shape []int) bool { return len(squeezed(shape)) > 1 }

func (f *File) bareImage() *raw.Array {
	if f.files.VoxelSize == nil || !f.content().hasArrays || f.IsMesh() {
		return nil
	}
	array, err := f.array(isImageShape)
	if _, row := f.arrayPart(); err != nil || row != "" || !isImageShape(array.Shape) {
		return nil
	}
	return array
}

// explainArrays says why a file of bare arrays is no image.
func (f *File) explainArrays() error {
	array, err := f.array(isImageShape)
	switch {
	case err != nil:
		return err
	case f.files.VoxelSize == nil:
		return errors.New("it is a bare array, with no geometry: it says neither how large its voxels are nor where they lie; " + asImage)
	}
	return fmt.Errorf("its shape is %v, but an image is a whole array of 2 or 3 axes", array.Shape)
}

// Image reads the volume of an image that the file's part names, or its only one.
func (f *File) Image() (*voxel.Image, error) {
	image, err := f.volume()
	return image, f.Blame(err)
}

// Volumes is Image, but without a part it returns all volumes.
func (f *File) Volumes() (*voxel.Image, error) {
	if f.Part != "" {
		return f.Image()
	}
	image, err := f.volumes()
	return image, f.Blame(err)
}

func (f *File) volumes() (*voxel.Image, error) {
	if array := f.bareImage(); array != nil {
		return voxel.FromArray(array, f.files.VoxelSize)
	}
	parse := f.content().image
	if parse == nil && f.content().hasArrays && f.content().err == nil {
		return nil, f.explainArrays()
	} else if parse == nil {
		return nil, cmp.Or(f.content().err, f.foreign(), errors.New("not an image in a known format: NIfTI, NRRD, MetaImage or MGH; "+asImage))
	}
	image, err := parse()
	if err != nil {
		return nil, err
	}
	image.SettlePixdim(f.files.TrustPixdim)
	f.Warn(image.Warnings...)
	return image, nil
}

func (f *File) volume() (*voxel.Image, error) {
	image, err := f.volumes()
	if err != nil {
		return nil, err
	}
	return f.volumeOf(image)
}

func (f *File) volumeOf(image *voxel.Image) (*voxel.Image, error) {
	if f.content().hasArrays {
		return image, nil
	}
	i, err := partNumber("volumes", image.NumVolumes(), "", f.Part)
	if err != nil {
		return nil, err
	}
	return image.Volume(i), nil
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
	f.Warn(sampler.Warnings...)
	if f.content().hasArrays && (domain.VoxelEdge == 0 || domain.Space.Anatomy != "") {
		f.Warn("an array does not say where it lies, so its first voxel is put at the mesh's origin, and its first index along x")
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
