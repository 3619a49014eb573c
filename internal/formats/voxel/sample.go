package voxel

import (
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// Sampler maps one volume onto a mesh that lies inside it.
type Sampler struct {
	Warnings []string // about the image's frame, unit and scale

	image   *Image
	size    [3]int
	edges   [3]float64 // of a voxel, in the mesh's unit
	mesh    *mesh.Mesh
	indices [][3]float64 // of each node, in voxels
	width   float64      // of a typical cell, in voxels
}

// NewSampler fails unless the image covers every node.
func NewSampler(image *Image, domain *grid.Domain) (*Sampler, error) {
	p := place(image, domain)
	m, outside := domain.Mesh, p.outside
	s := &Sampler{image: image, size: image.Size(), edges: p.affine.edges(), mesh: m, indices: p.indices}
	if len(outside) > 0 {
		lower := p.affine.Apply([3]float64{-0.5, -0.5, -0.5})
		upper := p.affine.Apply([3]float64{float64(s.size[0]) - 0.5, float64(s.size[1]) - 0.5, float64(s.size[2]) - 0.5})
		return nil, fmt.Errorf("the image does not cover the mesh: it reaches from %.6g to %.6g, and %d of %d nodes lie outside, "+
			"such as %.6g; %s",
			lower, upper, len(outside), m.NumNodes(), domain.Frame.ToSpace(m.Point(outside[0])), p.remedy(image, domain))
	}
	s.width = s.typicalWidth()
	s.Warnings = p.doubts(image, domain, s.width)
	return s, nil
}

// typicalWidth returns the mean of the cells' largest extents along an image axis.
func (s *Sampler) typicalWidth() float64 {
	sum := 0.0
	for cell := range s.mesh.NumCells() {
		extent := extentOf(s.mesh.Cell(cell), s.indices)
		sum += slices.Max(extent[:])
	}
	return sum / float64(s.mesh.NumCells())
}

// at interpolates linearly along each axis, between the voxels that are not
// missing, and returns their share of the weight. In the outer half voxel the
// image is constant.
func (s *Sampler) at(index [3]float64) (value, share float64) {
	var (
		base     [3]int
		fraction [3]float64
	)
	for axis, x := range index {
		x = min(max(x, 0), float64(s.size[axis]-1))
		base[axis] = int(x)
		fraction[axis] = x - float64(base[axis])
	}
	for corner := range 8 {
		voxel, weight := base, 1.0
		for axis, f := range fraction {
			if corner>>axis&1 == 1 {
				voxel[axis]++
				weight *= f
			} else {
				weight *= 1 - f
			}
		}
		if weight == 0 {
			continue
		}
		if x := s.image.At(offset(voxel, s.size)); raw.Finite(x) {
			value, share = value+weight*x, share+weight
		}
	}
	return value / share, share
}

// nearest returns the closest value within a cell's width and a voxel, or NaN.
func (s *Sampler) nearest(index [3]float64) float64 {
	var searched box
	closest, value := s.width+1, math.NaN()
	for axis, x := range index {
		searched.first[axis], searched.end[axis] = max(0, int(x-closest)), min(s.size[axis], int(x+closest)+1)
	}
	for voxel := range searched.all() {
		distance := math.Hypot(math.Hypot(float64(voxel[0])-index[0], float64(voxel[1])-index[1]), float64(voxel[2])-index[2])
		if x := s.image.At(offset(voxel, s.size)); distance < closest && raw.Finite(x) {
			closest, value = distance, x
		}
	}
	return value
}

// Interpolate returns the image's value at each node. A node amid missing voxels
// takes a value from close by, and is counted in filled; without one it fails.
func (s *Sampler) Interpolate() (values []float64, filled int, err error) {
	values = make([]float64, len(s.indices))
	for node, index := range s.indices {
		if values[node], _ = s.at(index); !math.IsNaN(values[node]) {
			continue
		}
		filled++
		if values[node] = s.nearest(index); math.IsNaN(values[node]) {
			return nil, 0, fmt.Errorf("every voxel within %.1f of voxel %.0f is missing (NaN), so the node at %.6g has no value; "+
				"fill the gap, or leave it out of the mesh", s.width+1, index, s.mesh.Point(node))
		}
	}
	return values, filled, nil
}
