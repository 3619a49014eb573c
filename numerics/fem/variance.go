package fem

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// probes is the most solves that the split scheme spends on the prior's variance.
// Even if nodes were paired at random, deviations would miss by 1/√(2·probes).
const probes = 2048

// PriorVariance returns the pointwise variance of m, the diagonal of A⁻¹MA⁻¹.
// Under backward Euler it is exact, at one solve for each node. Under the split
// scheme it is exact up to 2,048 nodes or points of the grid, and within about 1% beyond. The work is
// spread over all cores.
func (m *Model) PriorVariance() []float64 {
	if m.lumped != nil {
		return m.space.toMeshOrder(m.probedVariance())
	}
	return m.space.toMeshOrder(m.squaredColumns(func(root batchRoot, x kernel.Field, units kernel.Matrix) {
		loadLanes(x, units)
		root.colourTransposed(units, x)
		loadLanes(x, units)
	}))
}

// PosteriorVariance returns prior − Σ λ/(1+λ)·w², where prior is the result of
// PriorVariance and each w is an eigenvector as a field.
func (m *Model) PosteriorVariance(prior []float64, posterior *laplace.Posterior) []float64 {
	variance := slices.Clone(prior)
	subtract := func(j int, field []float64) {
		value := posterior.Eigenvalues[j]
		for node, w := range field[:m.nodes()] {
			variance[node] = max(variance[node]-value/(1+value)*w*w, 0)
		}
	}
	if r, isNodal := m.prior.root().(inverseRoot); isNodal && isFactored(r.operator) {
		for j := range posterior.Eigenvalues {
			subtract(j, m.ParameterToField(posterior.Eigenvectors.Row(j)))
		}
		return variance
	}
	x, root := m.newField(), m.root().newBatch()
	inBatches(len(posterior.Eigenvalues), func(first, end int) {
		root.colour(x, posterior.Eigenvectors.RowRange(first, end))
		for j := first; j < end; j++ {
			subtract(j, m.space.toMeshOrder(laneOf(x, j-first, m.nodes())))
		}
	})
	return variance
}

func isFactored(operator priorOperator) bool {
	_, is := operator.(*factored)
	return is
}

// squaredColumns returns the squared norm of each column of an operator, which sets x for some unit rows.
func (m *Model) squaredColumns(apply func(root batchRoot, x kernel.Field, units kernel.Matrix)) []float64 {
	norms := make([]float64, m.nodes())
	m.onAllCores(len(norms), func(root batchRoot, x kernel.Field, rows kernel.Matrix, first int) {
		batch := norms[first:min(first+kernel.Lanes, len(norms))]
		for lane := range batch {
			rows.Row(lane)[first+lane] = 1
		}
		apply(root, x, rows)
		_, squares := kernel.SquaredNorms(x, x)
		for lane := range batch {
			batch[lane] = float64(squares[lane])
		}
	})
	return norms
}

// probedVariance returns the variance at each node, in a new slice.
func (m *Model) probedVariance() []float64 {
	cached := &m.prior.variance
	cached.Do(func() { cached.values = m.probe() })
	return times(m.fieldFactor, slices.Clone(cached.values))
}

// probe sums the squares of the prior's root times probes. Each coordinate of z is in one
// probe, with a random sign. The nodes of a probe lie far apart, so that the
// products of their columns, which are the only error, are small.
func (m *Model) probe() []float64 {
	grid, n := m.space.mesh, m.FieldSize()
	coordinate := func(i int) int { return i }
	if !m.prior.isReduced {
		spread := sparse.SpreadOrder(grid.Points, grid.Dim, spacing(grid.Dim, floats.Sum(m.lumped.mass), grid.NumCells()))
		coordinate = func(i int) int { return int(m.space.position[spread[i]]) }
	}
	signs, variance := make([]float32, n), make([]float64, m.nodes())
	laplace.FillNormal(laplace.NewStream(0), signs)
	// Sums are taken in the order of the probes, whatever the number of cores.
	turns := make([]chan struct{}, probes/kernel.Lanes+1)
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	m.onAllCores(min(n, probes), func(root batchRoot, x kernel.Field, rows kernel.Matrix, first int) {
		for lane := range kernel.Lanes {
			for i := first + lane; i < n; i += probes {
				rows.Row(lane)[coordinate(i)] = float32(math.Copysign(1, float64(signs[i])))
			}
		}
		root.colour(x, rows)
		<-turns[first/kernel.Lanes]
		for node := range variance {
			for _, value := range x.Node(node) {
				variance[node] += float64(value) * float64(value)
			}
		}
		close(turns[first/kernel.Lanes+1])
	})
	return variance
}

// onAllCores calls do for each batch of columns, with the problem's own root, a field, and rows of z that are zero.
func (m *Model) onAllCores(columns int, do func(root batchRoot, x kernel.Field, rows kernel.Matrix, first int)) {
	workers := min(runtime.GOMAXPROCS(0), (columns+kernel.Lanes-1)/kernel.Lanes)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			x, root, rows := m.newField(), m.prior.root().newBatch(), kernel.NewMatrix(kernel.Lanes, m.FieldSize())
			for first := worker * kernel.Lanes; first < columns; first += workers * kernel.Lanes {
				rows.Clear()
				do(root, x, rows, first)
			}
		})
	}
	group.Wait()
}
