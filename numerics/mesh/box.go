package mesh

import "slices"

// Kuhn's split of a square and a cube: each simplex walks from corner 0 to the
// opposite corner, one axis at a time. Bit a of a corner is its offset on axis a.
var kuhnCorners = map[int][]int{
	2: {0, 1, 3, 0, 2, 3},
	3: {0, 1, 3, 7, 0, 1, 5, 7, 0, 2, 3, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 6, 7},
}

// Box meshes a rectangle or a box with one corner at the origin. Nodes and
// blocks are numbered with x fastest; each block is 2 triangles or 6 tetrahedra,
// with tag 1. It panics unless it gets 2 or 3 lengths and as many positive divisions.
func Box(lengths []float64, divisions []int) *Mesh {
	dim := len(lengths)
	if kuhnCorners[dim] == nil || len(divisions) != dim || slices.Min(divisions) < 1 {
		panic("mesh: a box needs 2 or 3 lengths and as many positive divisions")
	}
	strides := []int{1}
	for axis, n := range divisions {
		strides = append(strides, strides[axis]*(n+1))
	}
	m := &Mesh{Dim: dim}
	for node := range strides[dim] {
		startsBlock := true
		for axis, n := range divisions {
			i := node / strides[axis] % (n + 1)
			m.Points = append(m.Points, lengths[axis]*float64(i)/float64(n))
			startsBlock = startsBlock && i < n
		}
		if !startsBlock {
			continue
		}
		for _, corner := range kuhnCorners[dim] {
			m.Cells = append(m.Cells, int32(node+corner&1+corner>>1&1*strides[1]+corner>>2*strides[2]))
		}
	}
	m.Tags = slices.Repeat([]int32{1}, m.NumCells())
	return m
}
