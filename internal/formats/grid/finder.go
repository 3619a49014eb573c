package grid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/mesh"
)

// NodeFinder bins nodes by a tolerance, a tenth of the shortest edge.
type NodeFinder struct {
	Twins map[int32]int32 // for each node that lies at an earlier one, that one

	mesh      *mesh.Mesh
	tolerance float64
	bins      map[[3]int]int
}

// NewNodeFinder indexes a mesh. Of nodes that coincide it keeps the first.
func NewNodeFinder(m *mesh.Mesh) *NodeFinder {
	f := &NodeFinder{Twins: map[int32]int32{}, mesh: m, tolerance: math.Inf(1), bins: map[[3]int]int{}}
	for cell := range m.NumCells() {
		nodes := m.Cell(cell)
		for i, a := range nodes {
			for _, b := range nodes[:i] {
				f.tolerance = min(f.tolerance, floats.Distance(m.Point(int(a)), m.Point(int(b)), 2)/10)
			}
		}
	}
	for node := range m.NumNodes() {
		if first, ok := f.Find(m.Point(node)); ok {
			f.Twins[int32(node)] = int32(first)
		} else {
			f.bins[f.bin(m.Point(node), 0)] = node
		}
	}
	return f
}

// bin returns the bin of a point, or with bit a of shifts set, its nearer neighbour along axis a.
func (f *NodeFinder) bin(point []float64, shifts int) (bin [3]int) {
	for axis, x := range point {
		x /= 2 * f.tolerance
		if bin[axis] = int(math.Round(x)); shifts>>axis&1 == 1 {
			bin[axis] += int(math.Copysign(1, x-math.Round(x)))
		}
	}
	return bin
}

// Find returns a node at a point.
func (f *NodeFinder) Find(point []float64) (int, bool) {
	if point == nil {
		return 0, false
	}
	for shifts := range 1 << len(point) {
		if node, ok := f.bins[f.bin(point, shifts)]; ok && floats.Distance(point, f.mesh.Point(node), 2) <= f.tolerance {
			return node, true
		}
	}
	return 0, false
}
