package tables

import (
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/adc"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// sketch is a scan's outlines on its own voxels.
type sketch struct {
	depths *voxel.Image // whose Data says in how many outlines each voxel lies
	drawn  []bool       // for each of the study's outlines; nil for an ADC map, which has its own
	// isCropped says that the file may end where the tumour does, as 3D Slicer's do.
	isCropped bool
}

// segmented reads a label image.
func (s *Study) segmented(file *formats.File) (*sketch, error) {
	image, err := file.Volumes()
	if err != nil {
		return nil, err
	}
	depths, err := s.legend.Depths(image)
	drawn := each.Map(s.legend.Outlines, func(labels []outline.Label) bool { return labels != nil })
	return &sketch{depths, drawn, len(image.Names)+len(image.LayerNames) > 0}, file.Blame(err)
}

// masked reads the mask of the innermost outline, and that of what the outermost adds
// to it. Either may be nil.
func (s *Study) masked(inner, outer *formats.File) (*sketch, error) {
	k := &sketch{drawn: make([]bool, len(s.Outlines))}
	for i, file := range []*formats.File{outer, inner} {
		if file == nil {
			continue
		}
		position := i * (len(s.Outlines) - 1)
		if err := k.draw(file, uint8(position+1)); err != nil {
			return nil, err
		}
		k.drawn[position] = true
	}
	return k, nil
}

// draw gives a depth to the voxels of a mask. The first mask gives the sketch its grid.
func (k *sketch) draw(file *formats.File, depth uint8) error {
	mask, err := file.Mask()
	if err != nil {
		return err
	}
	if k.depths == nil {
		k.depths, k.isCropped = mask.WithBytes(make([]uint8, mask.Len())), len(mask.Names) > 0
	}
	inside, err := outlineOn(k.depths, mask, file)
	for i, isInside := range inside {
		if isInside {
			k.depths.Data[i] = depth
		}
	}
	return err
}

// mask returns the voxels whose depth passes a test.
func (k *sketch) mask(test func(depth uint8) bool) *voxel.Image {
	values := make([]uint8, len(k.depths.Data))
	for i, depth := range k.depths.Data {
		if depth != 0 && test(depth) {
			values[i] = 1
		}
	}
	return k.depths.WithBytes(values)
}

func (k *sketch) within(position int) *voxel.Image {
	return k.mask(func(depth uint8) bool { return outline.Within(depth, position) })
}

// affected returns the voxels of the tumour and of its cavity.
func (k *sketch) affected() *voxel.Image { return k.mask(func(uint8) bool { return true }) }

// sketchOf returns the outline within which an ADC map gave a density. The labels
// that it came from, unless they are nil, say where there is a cavity.
func sketchOf(density *voxel.Image, labelled *sketch) (*sketch, error) {
	depths := make([]uint8, density.Len())
	for i := range depths {
		if density.At(i) != 0 {
			depths[i] = 1
		}
	}
	if labelled == nil {
		return &sketch{depths: density.WithBytes(depths)}, nil
	}
	cavity, _, err := adc.Outline(labelled.mask(func(depth uint8) bool { return depth == outline.InCavity }), density)
	for i, isInside := range cavity {
		if isInside {
			depths[i] = outline.InCavity
		}
	}
	return &sketch{depths: density.WithBytes(depths)}, err
}
