package voxel

import (
	"maps"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// maxLabels is the most values that an image may have and still be listed as labels.
const maxLabels = 256

// Summary describes an image's grid and values.
type Summary struct {
	Shape       []int            `json:"shape"`
	Affine      [4][4]float64    `json:"affine"`
	VoxelSize   [3]float64       `json:"voxel_size"`
	Frame       grid.Anatomy     `json:"frame,omitempty"` // of the file; the affine leads to RAS
	Unit        grid.Unit        `json:"unit,omitempty"`
	VoxelSizeMM []float64        `json:"voxel_size_mm,omitempty"`
	Min         *float64         `json:"min"` // nil if every voxel is missing
	Max         *float64         `json:"max"`
	Missing     int              `json:"missing"`          // voxels that are NaN or infinite
	Labels      []LabelCount     `json:"labels,omitempty"` // if it has a few whole values
	Names       map[int32]string `json:"names,omitempty"`
}

// LabelCount counts the voxels with one value.
type LabelCount struct {
	Value  int32 `json:"value"`
	Voxels int   `json:"voxels"`
}

// Summarize goes through every volume.
func (m *Image) Summarize() Summary {
	s := Summary{Shape: m.Shape, Affine: [4][4]float64{m.Affine[0], m.Affine[1], m.Affine[2], {0, 0, 0, 1}}}
	s.Frame, s.Unit, s.Names = m.Anatomy, m.Unit, m.Names
	for axis := range s.VoxelSize {
		if s.VoxelSize[axis] = m.Affine.Spacing(axis); m.Unit != "" {
			s.VoxelSizeMM = append(s.VoxelSizeMM, float64(float32(s.VoxelSize[axis]*m.Unit.Millimetres())))
		}
	}
	labels, _ := m.Rounded()
	least, greatest, counts := math.Inf(1), math.Inf(-1), map[int32]int{}
	for i := range m.Len() {
		x := m.At(i)
		if !raw.Finite(x) {
			s.Missing++
			continue
		}
		least, greatest = min(least, x), max(greatest, x)
		if counts == nil {
			continue
		}
		x = labels.At(i)
		if counts[int32(x)]++; !raw.IsInt32(x) || len(counts) > maxLabels {
			counts = nil
		}
	}
	if s.Missing < m.Len() {
		s.Min, s.Max = &least, &greatest
	}
	for _, value := range slices.Sorted(maps.Keys(counts)) {
		s.Labels = append(s.Labels, LabelCount{value, counts[value]})
	}
	return s
}
