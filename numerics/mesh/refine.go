package mesh

// The children of a simplex, each corner as the midpoint of two of the parent's.
// This is Bey's rule, under which the simplices of [Box] keep their shape.
var children = map[int][][2]int{
	2: {
		{0, 0}, {0, 1}, {0, 2},
		{0, 1}, {1, 1}, {1, 2},
		{0, 2}, {1, 2}, {2, 2},
		{0, 1}, {0, 2}, {1, 2},
	},
	3: {
		{0, 0}, {0, 1}, {0, 2}, {0, 3},
		{0, 1}, {1, 1}, {1, 2}, {1, 3},
		{0, 2}, {1, 2}, {2, 2}, {2, 3},
		{0, 3}, {1, 3}, {2, 3}, {3, 3},
		{0, 1}, {0, 2}, {0, 3}, {1, 3},
		{0, 1}, {0, 2}, {1, 2}, {1, 3},
		{0, 2}, {0, 3}, {1, 3}, {2, 3},
		{0, 2}, {1, 2}, {1, 3}, {2, 3},
	},
}

// Refine halves every edge. The nodes of m keep their numbers, and prolong
// interpolates a nodal field of m at all the nodes of fine.
func Refine(m *Mesh) (fine *Mesh, prolong func([]float64) []float64) {
	fine = &Mesh{Dim: m.Dim, Points: append([]float64(nil), m.Points...)}
	type halved struct{ to, middle int32 }
	edgesFrom := make([][]halved, m.NumNodes())
	var parents [][2]int32
	midpoint := func(a, b int32) int32 {
		if a == b {
			return a
		}
		a, b = min(a, b), max(a, b)
		for _, edge := range edgesFrom[a] {
			if edge.to == b {
				return edge.middle
			}
		}
		middle := int32(fine.NumNodes())
		edgesFrom[a], parents = append(edgesFrom[a], halved{b, middle}), append(parents, [2]int32{a, b})
		for axis, x := range m.Point(int(a)) {
			fine.Points = append(fine.Points, (x+m.Point(int(b))[axis])/2)
		}
		return middle
	}
	for cell, tag := range m.Tags {
		nodes := m.shortestPath(cell)
		for _, pair := range children[m.Dim] {
			fine.Cells = append(fine.Cells, midpoint(nodes[pair[0]], nodes[pair[1]]))
		}
		for range 1 << m.Dim {
			fine.Tags = append(fine.Tags, tag)
		}
	}
	coarseNodes := m.NumNodes()
	return fine, func(field []float64) []float64 {
		values := append(make([]float64, 0, coarseNodes+len(parents)), field[:coarseNodes]...)
		for _, ends := range parents {
			values = append(values, (field[ends[0]]+field[ends[1]])/2)
		}
		return values
	}
}

// shortestPath orders a tetrahedron's nodes along the shortest path through
// them. For a simplex of a voxel that is the walk along
// the axes, whose children have no obtuse angle.
func (m *Mesh) shortestPath(cell int) (nodes [4]int32) {
	copy(nodes[:], m.Cell(cell))
	if m.Dim == 2 {
		return nodes
	}
	length := func(path [4]int32) (sum float64) {
		for i := range 3 {
			for axis, x := range m.Point(int(path[i])) {
				gap := x - m.Point(int(path[i+1]))[axis]
				sum += gap * gap
			}
		}
		return sum
	}
	given, shortest := nodes, length(nodes)
	for first := range 4 {
		for last := first + 1; last < 4; last++ {
			for second := range 4 {
				if second == first || second == last {
					continue
				}
				path := [4]int32{given[first], given[second], given[6-first-second-last], given[last]}
				if l := length(path); l < shortest {
					nodes, shortest = path, l
				}
			}
		}
	}
	return nodes
}
