package voxel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	coarseWidth     = 1.5 // voxels across a cell, above which the nodes miss some
	maxOrder        = 16
	maxFitSteps     = 100 // the scaled mass matrix has a condition number of at most 5
	fitTolerance    = 1e-12
	minPresentShare = 0.5
)

// Fit improves interpolated values, in place, to the P1 field closest to the
// image in the least-squares sense. On a mesh coarser than the image this lets
// every voxel count, as the noise model assumes. On a finer one it does nothing.
func (s *Sampler) Fit(values []float64) {
	if s.width <= coarseWidth {
		return
	}
	points := lattice(s.mesh.Dim, min(int(math.Ceil(s.width)), maxOrder))
	volumes := make([]float64, s.mesh.NumCells())
	for cell := range volumes {
		volumes[cell] = s.mesh.Volume(cell)
	}
	residual := s.misfit(values, points, volumes)

	// By symmetry a cell's mass matrix has one value on its diagonal and one off it.
	var on, off float64
	for _, weights := range points {
		on, off = on+weights[0]*weights[0], off+weights[0]*weights[1]
	}
	diagonal := make([]float64, len(values))
	for i, node := range s.mesh.Cells {
		diagonal[node] += on * volumes[i/(s.mesh.Dim+1)]
	}
	conjugateGradients(values, residual, diagonal, func(product, x []float64) {
		clear(product)
		for cell, volume := range volumes {
			sum := 0.0
			for _, node := range s.mesh.Cell(cell) {
				sum += x[node]
			}
			for _, node := range s.mesh.Cell(cell) {
				product[node] += volume * (off*sum + (on-off)*x[node])
			}
		}
	})
}

// lattice returns the barycentric coordinates of evenly spread points inside a
// simplex, order+1 along each edge.
func lattice(dim, order int) (points [][4]float64) {
	counts := box{end: [3]int{order + 1, order + 1, 1 + (dim-2)*order}}
	for index := range counts.all() {
		steps := [4]int{order - index[0] - index[1] - index[2], index[0], index[1], index[2]}
		if steps[0] < 0 {
			continue
		}
		var weights [4]float64
		for i, n := range steps[:dim+1] {
			weights[i] = (float64(n) + 1/float64(dim+1)) / float64(order+1)
		}
		points = append(points, weights)
	}
	return points
}

// misfit returns Σ volume · (image − field) φᵢ over the points where the image is present.
func (s *Sampler) misfit(values []float64, points [][4]float64, volumes []float64) []float64 {
	misfit := make([]float64, len(values))
	shown := make([]bool, s.image.Len())
	for i := range shown {
		shown[i] = s.image.At(i) != 0
	}
	for cell, volume := range volumes {
		nodes := s.mesh.Cell(cell)
		if s.isBlank(nodes, values, shown) {
			continue
		}
		for _, weights := range points {
			index, field := [3]float64{}, 0.0
			for i, node := range nodes {
				field += weights[i] * values[node]
				for axis := range index {
					index[axis] += weights[i] * s.indices[node][axis]
				}
			}
			if image, share := s.at(index); share >= minPresentShare {
				for i, node := range nodes {
					misfit[node] += volume * weights[i] * (image - field)
				}
			}
		}
	}
	return misfit
}

// isBlank reports whether the field is zero in a cell, and no voxel around it is shown. Most of a tumour's scan is.
func (s *Sampler) isBlank(nodes []int32, values []float64, shown []bool) bool {
	around := box{first: s.size}
	for _, node := range nodes {
		if values[node] != 0 {
			return false
		}
		for axis, x := range s.indices[node] {
			below := min(max(int(math.Floor(x)), 0), s.size[axis]-1)
			around.first[axis], around.end[axis] = min(around.first[axis], below), max(around.end[axis], min(below+2, s.size[axis]))
		}
	}
	for index := range around.all() {
		if shown[offset(index, s.size)] {
			return false
		}
	}
	return true
}

// conjugateGradients adds A⁻¹ residual to x, preconditioned by A's diagonal.
func conjugateGradients(x, residual, diagonal []float64, apply func(product, x []float64)) {
	scaled := floats.DivTo(make([]float64, len(x)), residual, diagonal)
	direction, product := slices.Clone(scaled), make([]float64, len(x))
	energy := floats.Dot(residual, scaled)
	goal := energy * fitTolerance * fitTolerance
	for step := 0; step < maxFitSteps && energy > goal; step++ {
		apply(product, direction)
		length := energy / floats.Dot(direction, product)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, product)
		previous := energy
		energy = floats.Dot(residual, floats.DivTo(scaled, residual, diagonal))
		floats.AddScaledTo(direction, scaled, energy/previous, direction)
	}
}
