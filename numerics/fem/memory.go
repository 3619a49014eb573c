package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// Sizes are what the memory of a model depends on.
type Sizes struct {
	Scheme            Scheme
	Dim, Nodes, Steps int
}

// Memory estimates the bytes of a model with its mesh, and of each solver.
func Memory(s Sizes) (shared, perSolver float64) {
	const float32Bytes, bytesPerFactorEntry, workFields = 4, 50, 20
	nodes := float64(s.Nodes)
	entries := 2.2 * nodes * math.Log2(nodes)
	if s.Dim == 3 {
		entries = 9 * math.Pow(nodes, 4.0/3)
	}
	if s.Scheme == Split {
		return 2000 * nodes, float32Bytes * nodes * (kernel.Lanes + 1) * float64(min(s.Steps, 100)+workFields)
	}
	return bytesPerFactorEntry * entries, float32Bytes * nodes * (kernel.Lanes + 1) * float64(s.Steps+workFields)
}
