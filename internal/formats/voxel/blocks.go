package voxel

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// maxBlocks bounds the blocks in the box around the tissue, empty ones too.
const maxBlocks = 4 * raw.MaxNodes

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
