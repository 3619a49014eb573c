// Package voxel holds an image, whatever its format. It meshes a label image, and
// maps an image's values onto a mesh's nodes.
package voxel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// Background is the tag of a voxel that is left out of the mesh.
const Background = math.MinInt32

// LabelTolerance is how far from a whole number an image's scaling may leave a label.
const LabelTolerance = 1e-3

// maxBlocks bounds the blocks in the box around the tissue, empty ones too.
const maxBlocks = 4 * raw.MaxNodes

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

func (m *mesher) meshBlocks() (*grid.Domain, error) {
	if err := m.layBlocks(); err != nil {
		return nil, err
	}
	built, frame, err := m.build()
	if err != nil {
		return nil, err
	}
	return grid.Whole(built, frame, "voxel values"), built.Validate()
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

func (m *mesher) layBlocks() error {
	nodes := float64(m.voxels)
	for _, axis := range m.axes {
		n := float64(m.tissue.end[axis] - m.tissue.first[axis])
		if m.Resolution > 0 {
			n = math.Round(n * m.image.Affine.Spacing(axis) / m.Resolution)
		}
		m.blocks[axis] = int(min(max(n, 1), 2*maxBlocks))
		nodes /= m.width(axis)
	}
	return m.admit(raw.Product(m.blocks[:]...), nodes)
}

// width returns the edge of a block, in voxels.
func (m *mesher) width(axis int) float64 {
	return float64(m.tissue.end[axis]-m.tissue.first[axis]) / float64(m.blocks[axis])
}

// vote returns a block's tag, from the voxels whose centres lie in it, or else
// from the voxel that it lies in. Counts is scratch space.
func (m *mesher) vote(block [3]int, counts map[int32]int) int32 {
	var voters box
	for axis, i := range block {
		first, end := math.Round(float64(i)*m.width(axis)), math.Round(float64(i+1)*m.width(axis))
		if first == end {
			first = math.Floor((float64(i) + 0.5) * m.width(axis))
			end = first + 1
		}
		voters.first[axis], voters.end[axis] = m.tissue.first[axis]+int(first), m.tissue.first[axis]+int(end)
	}
	clear(counts)
	winner, lead := int32(Background), 0 // of tissue over background
	for index := range voters.all() {
		tag, _ := m.Tag(m.image.At(offset(index, m.size))) // findTissue has seen every voxel
		if tag == Background {
			lead--
			continue
		}
		lead++
		if counts[tag]++; counts[tag] > counts[winner] {
			winner = tag
		}
	}
	if lead < 0 {
		return Background
	}
	return winner
}

// place returns where a corner of the block grid lies. A slice runs through the
// centres of its voxels.
func (m *mesher) place(corner [3]int) [3]float64 {
	var index [3]float64
	for axis := range index {
		index[axis] = float64(m.tissue.first[axis])
	}
	for _, axis := range m.axes {
		index[axis] += float64(corner[axis])*m.width(axis) - 0.5
	}
	return m.image.Affine.Apply(index)
}

func (m *mesher) frame() grid.Frame {
	if len(m.axes) == 3 {
		return grid.Identity
	}
	a, i, j := &m.image.Affine, m.axes[0], m.axes[1]
	normal := r3.Unit(r3.Cross(r3.Vec{X: a[0][i], Y: a[1][i], Z: a[2][i]}, r3.Vec{X: a[0][j], Y: a[1][j], Z: a[2][j]}))
	return grid.Plane(m.place([3]int{}), [3]float64{normal.X, normal.Y, normal.Z})
}

// build numbers the nodes in the order that the blocks first use them.
func (m *mesher) build() (*mesh.Mesh, grid.Frame, error) {
	dim, frame := len(m.axes), m.frame()
	unit := mesh.Box([]float64{1, 1, 1}[:dim], []int{1, 1, 1}[:dim])
	built, nodes, counts := &mesh.Mesh{Dim: dim}, map[[3]int]int32{}, map[int32]int{}
	for block := range (box{end: m.blocks}).all() {
		tag := m.vote(block, counts)
		if tag == Background {
			continue
		}
		for _, unitNode := range unit.Cells {
			corner := block
			for i, axis := range m.axes {
				corner[axis] += int(unit.Point(int(unitNode))[i])
			}
			node, known := nodes[corner]
			if !known {
				node = int32(len(nodes))
				nodes[corner] = node
				point := frame.FromSpace(m.place(corner))
				built.Points = append(built.Points, point[:dim]...)
			}
			built.Cells = append(built.Cells, node)
		}
		for range unit.NumCells() {
			built.Tags = append(built.Tags, tag)
		}
		if len(nodes) > raw.MaxNodes {
			return nil, frame, fmt.Errorf("the mesh would have more than the limit of %d nodes; raise resolution", raw.MaxNodes)
		}
	}
	if len(nodes) == 0 {
		return nil, frame, fmt.Errorf("no block of edge %g is half tissue; lower resolution", m.Resolution)
	}
	return built, frame, nil
}
