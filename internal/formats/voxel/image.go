package voxel

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// Image is a grid of voxels from any format, with the first index fastest.
type Image struct {
	Shape      []int
	Affine     Affine                   // to RAS, in Unit
	Unit       grid.Unit                // "" if the file declares none
	Anatomy    grid.Anatomy             // that the file uses; with "", the affine is not known to lead to RAS
	Names      map[int32]string         // of labels
	LayerNames map[int]map[int32]string // the same, where each volume has its own
	Warnings   []string

	// Corrections are warnings for when the image is meshed.
	Corrections []string
	// Pixdim is the voxel size in a NIfTI header, where it contradicts the affine.
	Pixdim *[3]float64
	// Stored is how a NIfTI header places these voxels, for an image that is written on the same.
	Stored *Transforms

	// A voxel's value is Slope · stored + Intercept.
	Data             []byte
	Type             raw.Type
	Order            binary.ByteOrder
	Slope, Intercept float64

	rounded bool
}

// New returns an image of one volume.
func New(size [3]int, affine Affine, values []float64) *Image {
	image := &Image{Shape: size[:], Affine: affine, Anatomy: grid.RAS}
	image.setValues(values)
	return image
}

// WithValues returns an image of other values on the same grid.
func (m *Image) WithValues(values []float64) *Image {
	image := &Image{Shape: m.Shape[:min(3, len(m.Shape))], Affine: m.Affine, Stored: m.Stored, Unit: m.Unit, Anatomy: m.Anatomy}
	image.setValues(values)
	return image
}

func (m *Image) setValues(values []float64) {
	m.Data, m.Type, m.Order, m.Slope = make([]byte, 0, 8*len(values)), raw.Float64, binary.LittleEndian, 1
	for _, value := range values {
		m.Data = binary.LittleEndian.AppendUint64(m.Data, math.Float64bits(value))
	}
}

// Space returns what the affine leads to.
func (m *Image) Space() grid.Space {
	if m.Anatomy == "" {
		return grid.Space{Unit: m.Unit}
	}
	return grid.Space{Anatomy: grid.RAS, Unit: m.Unit}
}

// Len returns the number of voxels in all volumes.
func (m *Image) Len() int { return raw.Product(m.Shape...) }

// Size returns the number of voxels along the three axes of space.
func (m *Image) Size() [3]int {
	size := [3]int{1, 1, 1}
	copy(size[:], m.Shape)
	return size
}

// VoxelMeasure returns the volume of a voxel, or its area if the image is one slice.
func (m *Image) VoxelMeasure() float64 {
	var edges [3]r3.Vec
	for axis := range edges {
		edges[axis] = r3.Vec{X: m.Affine[0][axis], Y: m.Affine[1][axis], Z: m.Affine[2][axis]}
	}
	size := m.Size()
	if flat := slices.Index(size[:], 1); flat >= 0 {
		return r3.Norm(r3.Cross(edges[(flat+1)%3], edges[(flat+2)%3]))
	}
	return math.Abs(r3.Dot(edges[0], r3.Cross(edges[1], edges[2])))
}

// NumVolumes returns the length of the fourth and later axes together.
func (m *Image) NumVolumes() int { return raw.Product(m.Shape[min(3, len(m.Shape)):]...) }

// Volume returns one volume as an image that shares m's voxels.
func (m *Image) Volume(i int) *Image {
	volume, length := *m, len(m.Data)/m.NumVolumes()
	volume.Shape, volume.Data = m.Shape[:min(3, len(m.Shape))], m.Data[i*length:][:length]
	if m.LayerNames != nil {
		volume.Names, volume.LayerNames = m.LayerNames[i], nil
	}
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

// Rounded returns the image with whole values, and the farthest that one has
// moved, if it holds labels. It returns an image of intensities as it is.
func (m *Image) Rounded() (*Image, float64) {
	tolerance := raw.NearlyWhole
	if step := math.Abs(m.Slope); m.Type.Kind != raw.Float && step < 0.5 {
		tolerance = max(tolerance, step/2+LabelTolerance)
	}
	farthest, ok := raw.OffWhole(m.Len(), m.At, tolerance)
	if !ok || farthest == 0 {
		return m, 0
	}
	rounded := *m
	rounded.rounded = true
	return &rounded, farthest
}
