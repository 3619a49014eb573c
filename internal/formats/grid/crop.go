package grid

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/mesh"
)

// Crop is the part of a domain around some of its nodes.
type Crop struct {
	*Domain
	Nodes []int32 // each node's number in the whole domain
	Cut   []int32 // the nodes, ascending, that were also in a cell that is gone
}

// Crop keeps the cells that have a node within margin of a seed.
func (d *Domain) Crop(seeds []int32, margin float64) Crop {
	whole, near := d.Mesh, Distances(d.Mesh, seeds, margin)
	part := &mesh.Mesh{Dim: whole.Dim}
	inKept, inGone := make([]bool, whole.NumNodes()), make([]bool, whole.NumNodes())
	for cell, tag := range whole.Tags {
		marks := inGone
		if slices.ContainsFunc(whole.Cell(cell), func(node int32) bool { return near[node] <= margin }) {
			marks, part.Cells, part.Tags = inKept, append(part.Cells, whole.Cell(cell)...), append(part.Tags, tag)
		}
		for _, node := range whole.Cell(cell) {
			marks[node] = true
		}
	}
	domain := *d
	domain.Mesh, domain.FileNodes, domain.Proxies = part, nil, map[int32]int32{}
	c, renumbered := Crop{Domain: &domain}, make([]int32, whole.NumNodes())
	for node, kept := range inKept {
		if !kept {
			continue
		}
		if renumbered[node] = int32(len(c.Nodes)); inGone[node] {
			c.Cut = append(c.Cut, renumbered[node])
		}
		c.Nodes, c.FileNodes = append(c.Nodes, int32(node)), append(c.FileNodes, d.FileNodes[node])
		part.Points = append(part.Points, whole.Point(node)...)
	}
	for i, node := range part.Cells {
		part.Cells[i] = renumbered[node]
	}
	for node, proxy := range d.Proxies {
		if inKept[node] && inKept[proxy] {
			c.Proxies[renumbered[node]] = renumbered[proxy]
		}
	}
	return c
}

// Distances returns the straight distance from each node to its nearest seed, or
// +Inf beyond limit. Each node passes its seed on to its neighbours, so tissue that
// cannot be reached without leaving the limit is infinitely far.
func Distances(m *mesh.Mesh, seeds []int32, limit float64) []float64 {
	starts, cells := cellsAround(m)
	squares := slices.Repeat([]float64{math.Inf(1)}, m.NumNodes())
	nearest, queued := make([]int32, m.NumNodes()), make([]bool, m.NumNodes())
	for _, seed := range seeds {
		squares[seed], nearest[seed], queued[seed] = 0, seed, true
	}
	for queue := slices.Clone(seeds); len(queue) > 0; queue = queue[1:] {
		node := queue[0]
		queued[node] = false
		seed := m.Point(int(nearest[node]))
		for _, cell := range cells[starts[node]:starts[node+1]] {
			for _, other := range m.Cell(int(cell)) {
				if square := squaredDistance(seed, m.Point(int(other))); square < squares[other] && square <= limit*limit {
					if squares[other], nearest[other] = square, nearest[node]; !queued[other] {
						queue, queued[other] = append(queue, other), true
					}
				}
			}
		}
	}
	for node, square := range squares {
		squares[node] = math.Sqrt(square)
	}
	return squares
}

func squaredDistance(a, b []float64) (sum float64) {
	for axis, x := range a {
		sum += float64((x - b[axis]) * (x - b[axis])) // not fused, so that every processor crops alike
	}
	return sum
}

// cellsAround lists the cells of each node, from starts[node] to starts[node+1].
func cellsAround(m *mesh.Mesh) (starts, cells []int32) {
	starts, cells = make([]int32, m.NumNodes()+2), make([]int32, len(m.Cells))
	for _, node := range m.Cells {
		starts[node+2]++
	}
	for node := range m.NumNodes() {
		starts[node+2] += starts[node+1]
	}
	for i, node := range m.Cells {
		cells[starts[node+1]] = int32(i / (m.Dim + 1))
		starts[node+1]++
	}
	return starts, cells
}
