// Package outline reads a tumour's outlines from a label image, whose voxels say what tissue they are.
package outline

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// mostLabels is the most that an image of a tumour may have: more are a picture's.
const mostLabels = 32

// Label is a voxel's value, or the name of a segment of 3D Slicer. One that an image has may be both.
type Label struct {
	Number int32
	Name   string
}

// ParseLabel reads a number, or else a name.
func ParseLabel(text string) Label {
	text = strings.TrimSpace(text)
	if number, err := strconv.ParseFloat(text, 64); err == nil && raw.IsInt32(number) {
		return Label{Number: int32(number)}
	}
	return Label{Name: text}
}

// String prefers the name.
func (l Label) String() string {
	if l.Name != "" {
		return fmt.Sprintf("%.60q", l.Name)
	}
	return strconv.Itoa(int(l.Number))
}

func compare(a, b Label) int {
	return cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.Name, b.Name))
}

// In reports whether a label of an image is among those that a user lists.
func (l Label) In(listed []Label) bool {
	return slices.ContainsFunc(listed, func(other Label) bool {
		if other.Name != "" {
			return strings.EqualFold(other.Name, strings.TrimSpace(l.Name))
		}
		return other.Number == l.Number && l.Number != 0
	})
}

// layer is one volume of a label image. Slicer puts segments that overlap into several.
type layer struct {
	*voxel.Image
	labels map[float64]Label // by value, without 0
}

func layersOf(image *voxel.Image) (layers []layer, err error) {
	layered := image.NumVolumes() > 1
	if layered && image.LayerNames == nil {
		return nil, fmt.Errorf("it has %d volumes; name one by adding #0, #1 and so on to the file's name", image.NumVolumes())
	}
	for i := range image.NumVolumes() {
		volume := image
		if layered {
			volume = image.Volume(i)
		}
		l := layer{labels: map[float64]Label{}}
		l.Image, _ = volume.Rounded()
		if err := l.findLabels(layered); err != nil {
			return nil, err
		}
		layers = append(layers, l)
	}
	return layers, nil
}

// findLabels leaves out the numbers of a layered image, since each layer counts from 1.
func (l layer) findLabels(layered bool) error {
	for i := range l.Len() {
		value := l.At(i)
		if value == 0 || math.IsNaN(value) {
			continue
		}
		if _, known := l.labels[value]; known {
			continue
		}
		if !raw.IsInt32(value) {
			return fmt.Errorf("it is no label image: it has the value %.4g, and labels are whole numbers; resample labels by the nearest neighbour", value)
		}
		if len(l.labels) == mostLabels {
			return fmt.Errorf("it is no label image: it has more than %d different values, as a picture has", mostLabels)
		}
		label := Label{int32(value), l.Names[int32(value)]}
		if layered && label.Name != "" {
			label.Number = 0
		}
		l.labels[value] = label
	}
	return nil
}

func labelsOf(layers []layer) (labels []Label) {
	for _, l := range layers {
		labels = slices.AppendSeq(labels, maps.Values(l.labels))
	}
	slices.SortFunc(labels, compare)
	return labels
}

// Labels lists those that an image's voxels have, or says why it is no label image.
func Labels(image *voxel.Image) ([]Label, error) {
	layers, err := layersOf(image)
	return labelsOf(layers), err
}

// paint gives each voxel the highest mark of its labels, and 0 if it has none.
func paint(layers []layer, mark func(Label) uint8) *voxel.Image {
	marks := make([]uint8, layers[0].Len())
	for _, l := range layers {
		byValue := map[float64]uint8{}
		for value, label := range l.labels {
			byValue[value] = mark(label)
		}
		for i := range marks {
			if value := l.At(i); value != 0 {
				marks[i] = max(marks[i], byValue[value])
			}
		}
	}
	return layers[0].WithBytes(marks)
}

// Pick returns the mask of some labels, which are written with commas between them.
func Pick(image *voxel.Image, written string) (*voxel.Image, error) {
	layers, err := layersOf(image)
	if err != nil {
		return nil, err
	}
	var picked []Label
	for text := range strings.SplitSeq(written, ",") {
		picked = append(picked, ParseLabel(text))
	}
	// A visit may well lack a label, but Slicer lists its empty segments too.
	for _, label := range picked {
		if label.Name != "" && !slices.ContainsFunc(segments(layers), func(segment Label) bool { return segment.In([]Label{label}) }) {
			return nil, fmt.Errorf("it has no segment %v; its labels are %v", label, labelsOf(layers))
		} else if label == (Label{}) {
			return nil, errors.New("0 is no label, but what lies outside them all")
		}
	}
	mask := paint(layers, func(label Label) uint8 {
		if label.In(picked) {
			return 1
		}
		return 0
	})
	if segments(layers) != nil {
		mask.Names = map[int32]string{1: written}
	}
	return mask, nil
}

// segments lists the names in an image's header.
func segments(layers []layer) (named []Label) {
	for _, l := range layers {
		for _, name := range l.Names {
			named = append(named, Label{Name: name})
		}
	}
	return named
}
