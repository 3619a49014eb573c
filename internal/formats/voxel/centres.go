package voxel

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// centres is a grid of points that includes the voxels' centres. The cube whose
// first corner is a point is split into simplices, each a walk to the opposite
// corner along one axis after another, so that none has an obtuse angle.
type centres struct {
	*mesher
	parts, size [3]int  // steps from one centre to the next, and points, along each axis
	tags        []int32 // of each point
	walks       []walk
	kept        []uint8 // for each point, a bit for each simplex of its cube
	joined      []uint8 // and for each edge that leads on from it in a kept simplex
}

// walk is one simplex of a cube.
type walk struct {
	corners [][3]int
	offsets []int // of the corners, among the points
	axes    []int // of the steps between them
	// owner is the corner that gives the tag. Each voxel so tags as much as it measures.
	owner int
}

func (m *mesher) newCentres(parts [3]int) *centres {
	c := &centres{mesher: m, parts: parts, size: [3]int{1, 1, 1}}
	for _, axis := range m.axes {
		if m.tissue.end[axis]-m.tissue.first[axis] == 1 { // a cube needs a second layer
			m.tissue.first[axis] = min(m.tissue.first[axis], m.size[axis]-2)
			m.tissue.end[axis] = m.tissue.first[axis] + 2
		}
		c.size[axis] = (m.tissue.end[axis]-m.tissue.first[axis]-1)*parts[axis] + 1
	}
	dim := len(m.axes)
	cube := mesh.Box([]float64{1, 1, 1}[:dim], []int{1, 1, 1}[:dim])
	for cell := range cube.NumCells() {
		w := walk{corners: make([][3]int, 1), offsets: []int{0}, owner: 1}
		for i, corner := range cube.Cell(cell)[1:] {
			axis, next := m.axes[bits.TrailingZeros32(uint32(corner^cube.Cell(cell)[i]))], w.corners[i]
			next[axis]++
			w.corners, w.offsets, w.axes = append(w.corners, next), append(w.offsets, offset(next, c.size)), append(w.axes, axis)
		}
		if cube.Inverted(cell) {
			w.owner = dim - 1
		}
		c.walks = append(c.walks, w)
	}
	return c
}

// build keeps the simplices whose corners are all tissue, and as few others as join
// every two neighbours in the tissue, so that thin structures survive.
func (c *centres) build() (*grid.Domain, error) {
	if err := c.admit(raw.Product(c.size[:]...), float64(c.voxels)*float64(c.parts[0])*float64(c.parts[1])*float64(c.parts[2])); err != nil {
		return nil, err
	}
	points := box{end: c.size}
	c.tags = make([]int32, 0, raw.Product(c.size[:]...))
	for point := range points.all() {
		c.tags = append(c.tags, c.tagAt(point))
	}
	c.kept, c.joined = make([]uint8, len(c.tags)), make([]uint8, len(c.tags))
	for point := range points.all() {
		if at := offset(point, c.size); c.tags[at] != Background && c.startsCube(point) {
			for i := range c.walks {
				if c.strays(at, i) == 0 {
					c.keep(at, i)
				}
			}
		}
	}
	for point := range points.all() {
		for _, axis := range c.axes {
			c.join(point, axis)
		}
	}
	return c.collect()
}

// tagAt returns the tag of a point's voxel. Between centres, all those around must be tissue.
func (c *centres) tagAt(point [3]int) int32 {
	var (
		around  box
		nearest [3]int
	)
	for axis, i := range point {
		first, parts := c.tissue.first[axis], c.parts[axis]
		around.first[axis], around.end[axis] = first+i/parts, first+(i+parts-1)/parts+1
		nearest[axis] = first + int(math.RoundToEven(float64(i)/float64(parts)))
	}
	found := int32(Background)
	for index := range around.all() {
		tag, _ := c.Tag(c.image.At(offset(index, c.mesher.size))) // findTissue has seen every voxel
		if tag == Background {
			return Background
		}
		if index == nearest {
			found = tag
		}
	}
	return found
}

func (c *centres) startsCube(point [3]int) bool {
	return !slices.ContainsFunc(c.axes, func(axis int) bool { return point[axis] < 0 || point[axis] > c.size[axis]-2 })
}

// strays counts the corners of a simplex that are not tissue.
func (c *centres) strays(cube, simplex int) (n int) {
	for _, corner := range c.walks[simplex].offsets {
		if c.tags[cube+corner] == Background {
			n++
		}
	}
	return n
}

func (c *centres) keep(cube, simplex int) {
	w := &c.walks[simplex]
	c.kept[cube] |= 1 << simplex
	for i, axis := range w.axes {
		c.joined[cube+w.offsets[i]] |= 1 << axis
	}
}

// join makes sure of an edge to the next point along an axis, if both are tissue.
func (c *centres) join(point [3]int, axis int) {
	at, next := offset(point, c.size), point
	next[axis]++
	if c.joined[at]>>axis&1 == 1 || c.tags[at] == Background || next[axis] == c.size[axis] || c.tags[offset(next, c.size)] == Background {
		return
	}
	fewest, cube, simplex := math.MaxInt, 0, 0
	for i, w := range c.walks {
		corner := w.corners[slices.Index(w.axes, axis)]
		first := [3]int{point[0] - corner[0], point[1] - corner[1], point[2] - corner[2]}
		if c.startsCube(first) && c.strays(offset(first, c.size), i) < fewest {
			cube, simplex = offset(first, c.size), i
			fewest = c.strays(cube, simplex)
		}
	}
	c.keep(cube, simplex)
}

// collect numbers the nodes as the image numbers its voxels.
func (c *centres) collect() (*grid.Domain, error) {
	cells, dim := 0, len(c.axes)
	for _, simplices := range c.kept {
		cells += bits.OnesCount8(simplices)
	}
	if cells == 0 {
		return nil, errors.New("no two voxels of tissue share a face")
	}
	built := &mesh.Mesh{Dim: dim, Cells: make([]int32, 0, cells*(dim+1)), Tags: make([]int32, 0, cells)}
	nodes, proxies := make([]int32, len(c.tags)), map[int]int{}
	for cube, simplices := range c.kept {
		for ; simplices != 0; simplices &= simplices - 1 {
			w := &c.walks[bits.TrailingZeros8(simplices)]
			for i, corner := range w.offsets {
				if built.Cells, nodes[cube+corner] = append(built.Cells, int32(cube+corner)), 1; c.tags[cube+corner] == Background {
					proxies[cube+corner] = c.nearestTissue(cube, w, i)
				}
			}
			built.Tags = append(built.Tags, c.tags[c.nearestTissue(cube, w, w.owner)])
		}
	}
	frame := c.frame()
	for point := range (box{end: c.size}).all() {
		if at := offset(point, c.size); nodes[at] == 1 {
			place := frame.FromSpace(c.place(point))
			nodes[at], built.Points = int32(built.NumNodes()), append(built.Points, place[:dim]...)
		}
	}
	for i, point := range built.Cells {
		built.Cells[i] = nodes[point]
	}
	domain := grid.Whole(built, frame, "voxel values")
	domain.Proxies = map[int32]int32{}
	for stray, proxy := range proxies {
		domain.Proxies[nodes[stray]] = nodes[proxy]
	}
	return domain, nil
}

// nearestTissue returns the point of tissue that is fewest steps from a corner of a kept simplex.
func (c *centres) nearestTissue(cube int, w *walk, corner int) int {
	for steps := 0; ; steps++ {
		for _, i := range [2]int{max(corner-steps, 0), min(corner+steps, len(w.axes))} {
			if c.tags[cube+w.offsets[i]] != Background {
				return cube + w.offsets[i]
			}
		}
	}
}

func (c *centres) place(point [3]int) [3]float64 {
	var index [3]float64
	for axis, i := range point {
		index[axis] = float64(c.tissue.first[axis]) + float64(i)/float64(c.parts[axis])
	}
	return c.image.Affine.Apply(index)
}
