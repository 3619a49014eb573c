package fem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// The coarse grid's spacing is leastCoarsening times the mesh's, or as much more
	// as leaves it about coarsePoints inside the mesh.
	leastCoarsening = 3
	coarsePoints    = 3000
	// A sweep has sweepLength iterations for each unit of that ratio. It damps
	// eigenvalues down to the largest over sweepSpan times the ratio squared.
	sweepLength, sweepSpan = 2.3, 1.7
	// correctionCost is that of a residual and a solve on the grid, in products.
	correctionCost = 4
	usualCycles    = 4
)

// newCycled returns the iteration with a coarse grid, or nil if that costs as much
// as the one without.
func (l *lumped) newCycled(matrix *sparse.Symmetric, gamma, mass []float64, stiffness float64) *iterated {
	ratio := max(math.Round(math.Cbrt(float64(len(mass))/coarsePoints)), leastCoarsening)
	length := int(math.Ceil(sweepLength * ratio))
	mostCycles := float64(chebyshevIterations(stiffness)) / float64(length+correctionCost)
	if mostCycles <= usualCycles {
		return nil
	}
	grid := l.space.mesh
	scales, leaks := l.evenScales(gamma, mass, stiffness)
	coarse, err := sparse.NewCoarse(matrix, scales, l.space.coordinates(), grid.Dim, ratio*spacing(grid.Dim, floats.Sum(l.mass), grid.NumCells()))
	if err != nil {
		return nil
	}
	it := l.scaledBy(matrix, gamma, scales, leaks)
	it.coarse, it.sweep = coarse, chebyshevStages(max((1+stiffness)/(sweepSpan*ratio*ratio), 1), 1+stiffness, length)
	cycles := math.Ceil(math.Log(iterationTolerance) / math.Log(it.contraction()))
	if !(cycles > 0 && cycles < mostCycles) {
		return nil
	}
	it.cycles = int(cycles)
	return it
}

// evenScales splits the diagonal into the scales of the rows and what is left of it, so that
// all rows are about as stiff as the stiffest. A sweep would hardly move the others,
// such as those at the boundary, and the grid is too coarse for them.
func (l *lumped) evenScales(gamma, mass []float64, stiffness float64) (scales, leaks []float64) {
	const nearEnough = 0.7
	scales, leaks = make([]float64, len(mass)), make([]float64, len(mass))
	for node, m := range mass {
		if scales[node] = (m + l.rowBound(gamma, int(l.space.order[node]))) / (1 + stiffness); scales[node] > nearEnough*m {
			scales[node] = m
		}
		leaks[node] = m - scales[node]
	}
	return scales, leaks
}

// contraction returns the share of the most stubborn error that a cycle leaves, by
// the power method in every lane.
func (it *iterated) contraction() (share float64) {
	const cycles = 10
	w := it.newIteration()
	laplace.FillNormal(laplace.NewStream(0), w.now[:it.Size()*kernel.Lanes])
	for range cycles {
		w.cycle()
		left := w.now[:it.Size()*kernel.Lanes]
		share = math.Sqrt(kernel.Dot(left, left))
		kernel.Scale(float32(1/share), left)
	}
	return share
}
