package voxel

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Surroundings is the part of space within Margin of the box around some points.
type Surroundings struct {
	Points [][3]float64
	Margin float64
}

// Surround returns the surroundings of the voxels above a share of an image's
// highest value. The affine leads from the voxels to space.
func Surround(image *Image, affine Affine, share, margin float64) Surroundings {
	peak := 0.0
	for i := range image.Len() {
		if value := image.At(i); value > peak {
			peak = value
		}
	}
	size := image.Size()
	found := box{first: size}
	for index := range (box{end: size}).all() {
		if image.At(offset(index, size)) > share*peak {
			found.include(index)
		}
	}
	s := Surroundings{Margin: margin}
	for corner := range (box{end: [3]int{2, 2, 2}}).all() {
		var index [3]float64
		for axis, side := range corner {
			index[axis] = float64([2]int{found.first[axis] - 1, found.end[axis]}[side])
		}
		s.Points = append(s.Points, affine.Apply(index))
	}
	return s
}

func (b *box) include(index [3]int) {
	for axis, i := range index {
		b.first[axis], b.end[axis] = min(b.first[axis], i), max(b.end[axis], i+1)
	}
}

// narrow drops the tissue of a volume that lies more than a few cells outside Near,
// unless that leaves none.
func (m *mesher) narrow() {
	if m.Near.Points == nil || len(m.axes) < 3 {
		return
	}
	inverse, _ := m.image.Affine.Inverse() // its reader has checked it
	var near box
	for axis := range 3 {
		least, greatest := math.Inf(1), math.Inf(-1)
		for _, point := range m.Near.Points {
			x := inverse.Apply(point)[axis]
			least, greatest = min(least, x), max(greatest, x)
		}
		const spareCells = 3
		reach := (m.Near.Margin+spareCells*m.Resolution)*floats.Norm(inverse[axis][:3], 2) + spareCells
		first, end := float64(m.tissue.first[axis]), float64(m.tissue.end[axis])
		near.first[axis], near.end[axis] = int(min(max(least-reach, first), end)), int(min(max(greatest+reach+1, first), end))
	}
	voxels := 0
	for index := range near.all() {
		if tag, _ := m.Tag(m.image.At(offset(index, m.size))); tag != Background {
			voxels++
		}
	}
	if voxels > 0 {
		m.tissue, m.voxels = near, voxels
	}
}

// subdivisions returns into how many steps the way between two voxels' centres is cut
// along each axis, so that none is longer than Resolution. It fails if that is coarser
// than the voxels.
func (m *mesher) subdivisions() (parts [3]int, ok bool) {
	const slack = 1.05 // a resolution of 0.94 is that of voxels of 0.9375
	parts = [3]int{1, 1, 1}
	if m.Resolution == 0 {
		return parts, true
	}
	for _, axis := range m.axes {
		steps := m.image.Affine.Spacing(axis) / m.Resolution
		if steps*slack < 1 {
			return parts, false
		}
		parts[axis] = int(min(math.Ceil(steps/slack), maxBlocks))
	}
	return parts, true
}

// admit refuses a mesh before it is built, from the blocks in its box and about how many nodes it will have.
func (m *mesher) admit(blocks int, nodes float64) error {
	if m.Admit != nil {
		if err := m.Admit(len(m.axes), nodes); err != nil {
			return err
		}
	}
	if nodes > raw.MaxNodes {
		return fmt.Errorf("the mesh would have about %.0f nodes, more than the limit of %d; raise resolution", nodes, raw.MaxNodes)
	}
	if err := raw.CheckCount("blocks", blocks, maxBlocks); err != nil {
		return fmt.Errorf("%w; raise resolution", err)
	}
	return nil
}

// Tissue sums up what an image has to mesh.
type Tissue struct {
	Dim            int
	Measure, Voxel float64 // of all of it, and of one voxel
	Length         float64 // the longest side of its box
	finest         float64 // edge of a voxel
}

// Survey measures an image's tissue.
func Survey(image *Image, options Options) (Tissue, error) {
	m, err := newMesher(image, options)
	if err != nil {
		return Tissue{}, err
	}
	t := Tissue{Dim: len(m.axes), Voxel: 1, finest: math.Inf(1)}
	for _, axis := range m.axes {
		edge := image.Affine.Spacing(axis)
		t.Voxel, t.finest = t.Voxel*edge, min(t.finest, edge)
		t.Length = max(t.Length, edge*float64(m.tissue.end[axis]-m.tissue.first[axis]))
	}
	t.Measure = t.Voxel * float64(m.voxels)
	return t, nil
}

// Resolution returns the least multiple of the smallest voxel edge at which so much
// tissue takes no more than about the given number of blocks.
func (t Tissue) Resolution(measure float64, blocks int) float64 {
	return t.finest * math.Ceil(math.Pow(measure/float64(blocks), 1/float64(t.Dim))/t.finest)
}
