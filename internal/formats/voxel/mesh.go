// Package voxel holds an image, whatever its format. It meshes a label image, and
// maps an image's values onto a mesh's nodes.
package voxel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
)

// Background is the tag of a voxel that is left out of the mesh.
const Background = math.MinInt32

// LabelTolerance is how far from a whole number an image's scaling may leave a label.
const LabelTolerance = 1e-3

// Options says which part of an image to mesh, and how finely.
type Options struct {
	Slice      *int    // an index along Axis; nil for the whole volume
	Axis       int     // 0, 1 or 2
	Resolution float64 // the edge of a block; 0 for one block a voxel
	// Tag gives a voxel's region, or Background. If it is nil, Label does.
	Tag func(value float64) (int32, error)

	// Centred puts a node at each voxel's centre, unless Resolution is coarser than the voxels.
	Centred bool
	Near    Surroundings // what must be meshed, if not all
	// Admit, unless it is nil, may refuse a mesh by about how many nodes it will have.
	Admit func(dim int, nodes float64) error
}

// Label reads a voxel's value as its region, with 0 and NaN as the background.
func Label(value float64) (int32, error) {
	switch label := math.Round(value); {
	case math.Abs(value-label) > LabelTolerance || math.Abs(label) > math.MaxInt32:
		return 0, fmt.Errorf("the value %g is not a label; for an image of intensities, give each region a range", value)
	case label == 0 || math.IsNaN(label):
		return Background, nil
	default:
		return int32(label), nil
	}
}

// mesher lays a grid of blocks over the box that holds the tissue.
type mesher struct {
	Options
	image    *Image
	size     [3]int
	axes     []int // those of the image that the mesh extends along
	tissue   box
	voxels   int     // of tissue
	offWhole float64 // how far labels were rounded
	blocks   [3]int
}

// Mesh covers an image's tissue with equal blocks, split into simplices. A block
// is kept if half its voxels are tissue, and takes their commonest tag. An image
// that is one voxel thick gives a 2D mesh.
func Mesh(image *Image, options Options) (*grid.Domain, error) {
	m, err := newMesher(image, options)
	if err != nil {
		return nil, err
	}
	m.narrow()
	var domain *grid.Domain
	if parts, ok := m.subdivisions(); m.Centred && ok {
		domain, err = m.newCentres(parts).build()
	} else {
		domain, err = m.meshBlocks()
	}
	if err != nil {
		return nil, err
	}
	domain.Space, domain.RegionNames = image.Space(), image.Names
	edges := image.Affine.edges()
	domain.VoxelEdge, domain.Warnings = slices.Min(edges[:]), m.doubts(domain)
	return domain, nil
}

func newMesher(image *Image, options Options) (*mesher, error) {
	m := &mesher{Options: options, size: image.Size(), blocks: [3]int{1, 1, 1}}
	m.image, m.offWhole = image.Rounded()
	if m.Tag == nil {
		m.Tag = Label
	}
	return m, m.findTissue()
}

func (m *mesher) findTissue() error {
	searched := box{end: m.size}
	if m.Slice != nil {
		if *m.Slice < 0 || *m.Slice >= m.size[m.Axis] {
			return fmt.Errorf("there is no slice %d: axis %d has slices 0 to %d", *m.Slice, m.Axis, m.size[m.Axis]-1)
		}
		searched.first[m.Axis], searched.end[m.Axis] = *m.Slice, *m.Slice+1
	}
	for axis := range 3 {
		if searched.end[axis]-searched.first[axis] > 1 {
			m.axes = append(m.axes, axis)
		}
	}
	if len(m.axes) < 2 {
		return fmt.Errorf("an image of shape %v leaves only a line of voxels to mesh", m.size)
	}
	m.tissue = box{first: m.size}
	for index := range searched.all() {
		tag, err := m.Tag(m.image.At(offset(index, m.size)))
		if err != nil {
			return fmt.Errorf("voxel %v: %w", index, err)
		}
		if tag == Background {
			continue
		}
		m.voxels++
		m.tissue.include(index)
	}
	if m.voxels == 0 {
		return errors.New("every voxel of the chosen slice or volume is background")
	}
	return nil
}
