package mesh

import (
	"math"
	"slices"
)

// slack is how far below zero rounding may push a barycentric coordinate.
const slack = 1e-9

// Locator finds the cell that holds a point, through a grid of bins. It is safe
// for concurrent use.
type Locator struct {
	mesh         *Mesh
	lower, scale [3]float64 // a point's bin is (x − lower) · scale
	shape        [3]int
	bins         [][]int32 // the cells whose bounding box meets each bin
}

// NewLocator indexes a valid mesh, which must not change afterwards.
func NewLocator(m *Mesh) *Locator {
	l := &Locator{mesh: m, shape: [3]int{1, 1, 1}}
	lower, upper := m.Bounds()
	box := 1.0
	for axis := range m.Dim {
		box *= upper[axis] - lower[axis]
	}
	budget := max(1, m.NumCells()/m.Dim)
	width := math.Pow(box/float64(budget), 1/float64(m.Dim))
	for axis := range m.Dim {
		extent := upper[axis] - lower[axis]
		l.shape[axis] = max(1, int(min(extent/width, float64(budget))))
		l.lower[axis], l.scale[axis] = lower[axis], float64(l.shape[axis])/extent
		budget /= l.shape[axis]
	}
	l.bins = make([][]int32, l.shape[0]*l.shape[1]*l.shape[2])
	for cell := range m.NumCells() {
		l.insert(cell)
	}
	return l
}

func (l *Locator) insert(cell int) {
	first, last := l.shape, [3]int{}
	for _, node := range l.mesh.Cell(cell) {
		for axis, i := range l.bin(l.mesh.Point(int(node))) {
			first[axis], last[axis] = min(first[axis], i), max(last[axis], i)
		}
	}
	for k := first[2]; k <= last[2]; k++ {
		for j := first[1]; j <= last[1]; j++ {
			for i := first[0]; i <= last[0]; i++ {
				at := l.offset([3]int{i, j, k})
				l.bins[at] = append(l.bins[at], int32(cell))
			}
		}
	}
}

func (l *Locator) bin(point []float64) (bin [3]int) {
	for axis, x := range point {
		bin[axis] = min(max(int((x-l.lower[axis])*l.scale[axis]), 0), l.shape[axis]-1)
	}
	return bin
}

func (l *Locator) offset(bin [3]int) int { return bin[0] + l.shape[0]*(bin[1]+l.shape[1]*bin[2]) }

// Locate returns a cell that holds point, which has Dim coordinates, and the
// weight of each of the cell's nodes there. The boundary counts as inside.
func (l *Locator) Locate(point []float64) (cell int, barycentric [4]float64, ok bool) {
	for _, candidate := range l.bins[l.offset(l.bin(point))] {
		weights := l.mesh.barycentric(int(candidate), point)
		if slices.Min(weights[:]) >= -slack {
			return int(candidate), weights, true
		}
	}
	return -1, barycentric, false
}

// barycentric solves Σ wᵢ edgeᵢ = point − first node by Cramer's rule.
func (m *Mesh) barycentric(cell int, point []float64) [4]float64 {
	var offset [3]float64
	for axis, x := range m.Point(int(m.Cell(cell)[0])) {
		offset[axis] = point[axis] - x
	}
	edges := m.edges(cell)
	whole := determinant(edges)
	weights := [4]float64{1}
	for i := range m.Dim {
		replaced := edges
		replaced[i] = offset
		weights[i+1] = determinant(replaced) / whole
		weights[0] -= weights[i+1]
	}
	return weights
}
