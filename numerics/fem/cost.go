package fem

import "math"

// Methods are chosen by these estimates, which depend on the problem alone. Their
// unit is the work of one entry of a stencil.
const (
	rowCost         = 4   // of a stencil's row, beside its entries
	factorEntryCost = 1.6 // in both triangular solves
	// solvesPerFactor is how many solves a factorisation is expected to serve.
	solvesPerFactor = 100
	// largestFactor is the most entries that the split scheme gives a factor in 3D,
	// unless the alternative is more than mostIterations.
	largestFactor  = 2e7
	mostIterations = 3000
)

// factorEntries estimates the fill of nested dissection, with constants fitted
// to our meshes.
func factorEntries(dim, nodes int) float64 {
	n := float64(nodes)
	if dim == 2 {
		return 2.2 * n * math.Log2(n)
	}
	return 9 * math.Pow(n, 4.0/3)
}

func stencilCost(nodes, entries int) float64 { return float64(rowCost*nodes + entries) }

// isWorthFactorising compares a factor of the prior with Chebyshev's iteration in 3D,
// where the factorisation grows with the square of the nodes.
func isWorthFactorising(nodes, entries int, stiffness float64) bool {
	fill, factorisation := factorEntries(3, nodes), 20*float64(nodes)*float64(nodes)
	iterations := chebyshevIterations(stiffness)
	isCheaper := factorEntryCost*fill+factorisation/solvesPerFactor < float64(iterations)*stencilCost(nodes, entries)
	return isCheaper && fill <= largestFactor || iterations > mostIterations
}
