package voxel

import (
	"encoding/binary"
	"math"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// Image is a grid of voxels from any format, with the first index fastest.
type Image struct {
	Shape    []int
	Affine   Affine           // to RAS, in Unit
	Unit     grid.Unit        // "" if the file declares none
	Names    map[int32]string // of labels
	Warnings []string

	// A voxel's value is Slope · stored + Intercept.
	Data             []byte
	Type             raw.Type
	Order            binary.ByteOrder
	Slope, Intercept float64

	rounded bool
}

// New returns an image of one volume.
func New(size [3]int, affine Affine, values []float64) *Image {
	image := &Image{Shape: size[:], Affine: affine, Type: raw.Float64, Order: binary.LittleEndian, Slope: 1}
	image.Data = make([]byte, 0, 8*len(values))
	for _, value := range values {
		image.Data = binary.LittleEndian.AppendUint64(image.Data, math.Float64bits(value))
	}
	return image
}

// WithValues returns an image of other values on the same grid.
func (m *Image) WithValues(values []float64) *Image {
	image := New(m.Size(), m.Affine, values)
	image.Unit = m.Unit
	return image
}

// Space returns what the affine leads to.
func (m *Image) Space() grid.Space { return grid.Space{Anatomy: grid.RAS, Unit: m.Unit} }

// Len returns the number of voxels in all volumes.
func (m *Image) Len() int { return raw.Product(m.Shape...) }

// Size returns the number of voxels along the three axes of space.
func (m *Image) Size() [3]int {
	size := [3]int{1, 1, 1}
	copy(size[:], m.Shape)
	return size
}

// NumVolumes returns the length of the fourth and later axes together.
func (m *Image) NumVolumes() int { return raw.Product(m.Shape[min(3, len(m.Shape)):]...) }

// Volume returns one volume as an image that shares m's voxels.
func (m *Image) Volume(i int) *Image {
	volume, size, length := *m, m.Size(), len(m.Data)/m.NumVolumes()
	volume.Shape, volume.Data = size[:], m.Data[i*length:][:length]
	return &volume
}

// At returns the value of the i'th voxel.
func (m *Image) At(i int) float64 {
	value := m.Slope*m.Type.Decode(m.Data[i*m.Type.Size:], m.Order) + m.Intercept
	if m.rounded {
		return math.Round(value)
	}
	return value
}

// nearlyWhole is how far from whole numbers the values of a label image may lie,
// once another program has scaled and stored them.
const nearlyWhole = 0.02

// Rounded returns the image with whole values, and the farthest that one has
// moved, if it holds labels. It returns an image of intensities as it is.
func (m *Image) Rounded() (*Image, float64) {
	tolerance := nearlyWhole
	if step := math.Abs(m.Slope); m.Type.Kind != raw.Float && step < 0.5 {
		tolerance = max(tolerance, step/2+LabelTolerance)
	}
	farthest, labelled := 0.0, false
	for i := range m.Len() {
		value := m.At(i)
		if distance := math.Abs(value - math.Round(value)); distance > tolerance {
			return m, 0
		} else if raw.Finite(value) {
			farthest, labelled = max(farthest, distance), labelled || math.Round(value) != 0
		}
	}
	rounded := *m
	if rounded.rounded = labelled && farthest > 0; !rounded.rounded {
		return m, 0
	}
	return &rounded, farthest
}
