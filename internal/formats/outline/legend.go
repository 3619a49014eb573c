package outline

import (
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/voxel"
)

// These stand for the depth of a voxel that says nothing of the tumour.
const (
	OffImage = math.MaxUint8 - 1
	InCavity = math.MaxUint8
)

// IsMeasured reports whether a voxel's depth is one.
func IsMeasured(depth uint8) bool { return depth < OffImage }

// Legend says what each label means.
type Legend struct {
	Outlines [][]Label // from the outermost inwards, each within the last
	Cavity   []Label
	Other    []Label // of tissue that is no tumour
}

// Depths returns an image of [voxel.Image.WithBytes] that says in how many outlines each
// voxel lies. It refuses a label that the legend lacks.
func (g Legend) Depths(image *voxel.Image) (*voxel.Image, error) {
	layers, err := layersOf(image)
	if err != nil {
		return nil, err
	}
	listed := slices.Concat(slices.Concat(g.Outlines...), g.Cavity, g.Other)
	if unknown := slices.DeleteFunc(labelsOf(layers), func(label Label) bool { return label.In(listed) }); len(unknown) > 0 {
		return nil, fmt.Errorf("it has the unknown labels %v, and the known ones are %v; "+
			"add each to the labels of an outline, of the cavity, or of other tissue", unknown, slices.Compact(listed))
	}
	return paint(layers, g.depth), nil
}

func (g Legend) depth(label Label) uint8 {
	if label.In(g.Cavity) {
		return InCavity
	}
	for i, labels := range slices.Backward(g.Outlines) {
		if label.In(labels) {
			return uint8(i + 1)
		}
	}
	return 0
}

// Within reports whether a voxel of some depth lies in the outline at some position.
func Within(depth uint8, outline int) bool { return int(depth) > outline && IsMeasured(depth) }
