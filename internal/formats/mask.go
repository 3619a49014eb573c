package formats

import (
	"fmt"

	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Mask reads an image that is above 0 inside some part of the body. In a label image,
// the file's part may pick labels, as in seg.nii.gz#1,4. Without one, all count.
func (f *File) Mask() (*voxel.Image, error) {
	image, err := f.volumes()
	if err != nil {
		return nil, f.Blame(err)
	}
	if picksLabels(image, f.Part) && !f.content().hasArrays {
		image, err = outline.Pick(image, f.Part)
		return image, f.Blame(err)
	}
	if image, err = f.volumeOf(image); err != nil {
		return nil, f.Blame(err)
	}
	// A mask that was interpolated has no labels.
	if labels, err := outline.Labels(image); err == nil && len(labels) > 1 {
		f.Warn(fmt.Sprintf("it has the labels %v, and all of them are taken as one outline; to pick some, add them to its name, as in %s#1,4",
			labels, f.written))
	}
	return image, nil
}

// picksLabels tells labels from the number of a volume.
func picksLabels(image *voxel.Image, part string) bool {
	if image.NumVolumes() > 1 {
		return image.LayerNames != nil && outline.ParseLabel(part).Name != ""
	}
	return part != "" && part != "0"
}
