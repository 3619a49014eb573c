package voxel

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sboed/sboed/internal/formats/grid"
)

// onFace is how far outside a cell, in its own coordinates, a voxel's centre may lie.
const onFace = 1e-4

// Raster maps fields on a mesh back to the voxels of an image: all of them, or for
// a 2D mesh the one layer that its plane runs through.
type Raster struct {
	Measure float64 // a voxel's volume, or its area in the plane
	Covered []bool  // whether each voxel's centre lies in the mesh
	// Shape counts its voxels along each axis, the fastest first, and Edges measures one in the mesh's unit.
	Shape [3]int
	Edges [3]float64

	layer    []int // each voxel's position in the image; nil for a volume
	stencils []stencil
}

// stencil interpolates one covered voxel.
type stencil struct {
	voxel   int32
	nodes   [4]int32
	weights [4]float32
}

// Position returns where the image has a voxel of the raster.
func (r *Raster) Position(voxel int) int {
	if r.layer == nil {
		return voxel
	}
	return r.layer[voxel]
}

// Sample returns a field's value at the centre of each voxel, and 0 off the mesh.
func (r *Raster) Sample(nodal []float64) []float64 {
	voxels := make([]float64, len(r.Covered))
	for _, s := range r.stencils {
		for i, weight := range s.weights {
			if weight != 0 {
				voxels[s.voxel] += float64(weight) * nodal[s.nodes[i]]
			}
		}
	}
	return voxels
}

// Raster finds the cell around each voxel's centre.
func (s *Sampler) Raster() *Raster {
	r, axes, size := new(Raster), [3]int{0, 1, 2}, s.size
	if s.mesh.Dim == 2 {
		axes, r.layer = s.layer()
		size = [3]int{s.size[axes[0]], s.size[axes[1]], 1}
	}
	r.Shape, r.Edges = size, [3]float64{s.edges[axes[0]], s.edges[axes[1]], s.edges[axes[2]]}
	r.Covered = make([]bool, size[0]*size[1]*size[2])
	for cell := range s.mesh.NumCells() {
		corners := [4]r3.Vec{3: {Z: 1}}
		for i, node := range s.mesh.Cell(cell) {
			if corners[i] = (r3.Vec{X: s.indices[node][axes[0]], Y: s.indices[node][axes[1]]}); s.mesh.Dim == 3 {
				corners[i].Z = s.indices[node][2]
			}
		}
		if cell == 0 {
			r.Measure = s.mesh.Volume(0) * float64(s.mesh.Dim*(s.mesh.Dim-1)) / math.Abs(grid.Span(corners))
		}
		r.cover(s.mesh.Cell(cell), corners, size)
	}
	return r
}

// cover adds the voxels in one cell. A triangle has a fourth corner above its plane.
func (r *Raster) cover(nodes []int32, corners [4]r3.Vec, size [3]int) {
	around := box{first: size}
	for _, corner := range corners[:len(nodes)] {
		for axis, x := range [3]float64{corner.X, corner.Y, corner.Z} {
			around.first[axis] = max(0, min(around.first[axis], int(math.Ceil(x-edgeSlack))))
			around.end[axis] = min(size[axis], max(around.end[axis], int(math.Floor(x+edgeSlack))+1))
		}
	}
	for index := range around.all() {
		s := stencil{voxel: int32(offset(index, size))}
		if r.Covered[s.voxel] {
			continue
		}
		inside, whole := true, grid.Span(corners)
		for i := 0; i < len(nodes) && inside; i++ {
			part := corners
			part[i] = r3.Vec{X: float64(index[0]), Y: float64(index[1]), Z: float64(index[2])}
			weight := grid.Span(part) / whole
			if inside = weight > -onFace; weight > 1e-9 {
				s.nodes[i], s.weights[i] = nodes[i], float32(weight)
			}
		}
		if inside {
			r.Covered[s.voxel], r.stencils = true, append(r.stencils, s)
		}
	}
}

// layer returns the image's axes, with the one most across a 2D mesh last, and the
// voxel nearest to the mesh's plane in each column along that axis.
func (s *Sampler) layer() (axes [3]int, positions []int) {
	var corners [3]r3.Vec
	for i, node := range s.mesh.Cell(0) {
		corners[i] = r3.Vec{X: s.indices[node][0], Y: s.indices[node][1], Z: s.indices[node][2]}
	}
	cross := r3.Cross(r3.Sub(corners[1], corners[0]), r3.Sub(corners[2], corners[0]))
	normal, level := [3]float64{cross.X, cross.Y, cross.Z}, r3.Dot(cross, corners[0])
	axes = [3]int{0, 1, 2}
	for _, other := range [][3]int{{0, 2, 1}, {1, 2, 0}} {
		if math.Abs(normal[other[2]]) > math.Abs(normal[axes[2]]) {
			axes = other
		}
	}
	for column := range (box{end: [3]int{s.size[axes[0]], s.size[axes[1]], 1}}).all() {
		height := (level - normal[axes[0]]*float64(column[0]) - normal[axes[1]]*float64(column[1])) / normal[axes[2]]
		var index [3]int
		index[axes[0]], index[axes[1]] = column[0], column[1]
		index[axes[2]] = int(min(max(math.Round(height), 0), float64(s.size[axes[2]]-1)))
		positions = append(positions, offset(index, s.size))
	}
	return axes, positions
}
