package laplace

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// Orthonormalize makes the rows orthonormal by Gram-Schmidt, in order. A row
// that lies in the span of those before it is replaced by a random direction,
// so there may be no more rows than columns.
func Orthonormalize(rows kernel.Matrix) {
	if rows.Rows > rows.Cols {
		panic("laplace: more rows than columns")
	}
	orthonormalizeFrom(rows, 0)
}

// orthonormalizeFrom is Orthonormalize where the rows before first need nothing.
func orthonormalizeFrom(rows kernel.Matrix, first int) {
	for i := first; i < rows.Rows; i++ {
		for attempt := uint64(0); !orthonormalizeRow(rows, i); attempt++ {
			FillNormal(NewStream(0, uint64(i), attempt), rows.Row(i))
		}
	}
}

// orthonormalizeRow projects until a pass keeps most of the row's length,
// because only such a pass leaves no visible rounding error along earlier rows.
func orthonormalizeRow(rows kernel.Matrix, i int) bool {
	const passes, smallest = 4, 1e-18
	row := rows.Row(i)
	for range passes {
		before := norm(row)
		if !(before > smallest) || math.IsInf(before, 0) {
			return false
		}
		kernel.Scale(float32(1/before), row)
		for j := range i {
			kernel.Axpy(float32(-kernel.Dot(rows.Row(j), row)), rows.Row(j), row)
		}
		if after := norm(row); after > 0.5 {
			kernel.Scale(float32(1/after), row)
			return true
		}
	}
	return false
}

func norm(x []float32) float64 { return math.Sqrt(kernel.Dot(x, x)) }
