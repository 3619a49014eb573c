package sparse

import (
	"cmp"
	"math"
	"slices"
)

// LocalOrder returns the nodes of a mesh with the given spacing in an order in
// which neighbours are close, so that a product finds them in the cache: row by
// row, and layer by layer across the longest side.
func LocalOrder(points []float64, dim int, spacing float64) []int32 {
	lowest, highest := bounds(points, dim)
	axes := []int{2, 1, 0}[3-dim:]
	slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(highest[b]-lowest[b], highest[a]-lowest[a]) })
	return sortedByCell(points, dim, spacing, func(cell [3]uint64) (key uint64) {
		for _, axis := range axes {
			key = key<<cellBits | cell[axis]
		}
		return key
	})
}

// SpreadOrder returns the nodes along Morton's curve, on which nodes that are a
// large power of two apart are also far apart in space.
func SpreadOrder(points []float64, dim int, spacing float64) []int32 {
	return sortedByCell(points, dim, spacing, func(cell [3]uint64) (key uint64) {
		for bit := range cellBits {
			key |= (cell[0]>>bit&1 | cell[1]>>bit&1<<1 | cell[2]>>bit&1<<2) << (3 * bit)
		}
		return key
	})
}

const cellBits = 21

// sortedByCell sorts nodes by a key of the nearest point of a grid.
func sortedByCell(points []float64, dim int, spacing float64, key func(cell [3]uint64) uint64) []int32 {
	lowest, _ := bounds(points, dim)
	keys, order := make([]uint64, len(points)/dim), make([]int32, len(points)/dim)
	for node := range order {
		var cell [3]uint64
		for axis, low := range lowest {
			cell[axis] = uint64(min(math.Round((points[node*dim+axis]-low)/spacing), 1<<cellBits-1))
		}
		keys[node], order[node] = key(cell), int32(node)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	return order
}

func bounds(points []float64, dim int) (lowest, highest []float64) {
	lowest, highest = slices.Clone(points[:dim]), slices.Clone(points[:dim])
	for point := range slices.Chunk(points, dim) {
		for axis, x := range point {
			lowest[axis], highest[axis] = min(lowest[axis], x), max(highest[axis], x)
		}
	}
	return lowest, highest
}
