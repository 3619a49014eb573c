package sparse

import (
	"cmp"
	"math"
	"slices"
)

// LocalOrder returns the nodes of a mesh with the given spacing in an order in
// which neighbours are close, so that a product finds them in the cache: row by
// row and layer by layer, within bands of rows.
func LocalOrder(points []float64, dim int, spacing float64) []int32 {
	const bandRows = 32
	return sortedByCell(points, dim, spacing, func(x, y, z uint64) uint64 {
		return y/bandRows<<(2*cellBits+5) | z<<(cellBits+5) | y%bandRows<<cellBits | x
	})
}

// SpreadOrder returns the nodes along Morton's curve, on which nodes that are a
// large power of two apart are also far apart in space.
func SpreadOrder(points []float64, dim int, spacing float64) []int32 {
	return sortedByCell(points, dim, spacing, func(x, y, z uint64) (key uint64) {
		for bit := range cellBits {
			key |= (x>>bit&1 | y>>bit&1<<1 | z>>bit&1<<2) << (3 * bit)
		}
		return key
	})
}

const cellBits = 21

// sortedByCell sorts nodes by a key of the nearest point of a grid.
func sortedByCell(points []float64, dim int, spacing float64, key func(x, y, z uint64) uint64) []int32 {
	lowest := slices.Clone(points[:dim])
	for i, x := range points {
		lowest[i%dim] = min(lowest[i%dim], x)
	}
	keys, order := make([]uint64, len(points)/dim), make([]int32, len(points)/dim)
	for node := range order {
		var cell [3]uint64
		for axis, low := range lowest {
			cell[axis] = uint64(min(math.Round((points[node*dim+axis]-low)/spacing), 1<<cellBits-1))
		}
		keys[node], order[node] = key(cell[0], cell[1], cell[2]), int32(node)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	return order
}
