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
// scheme it is exact up to 2,048 nodes, and within about 1% beyond. The work is
// spread over all cores.
func (m *Model) PriorVariance() []float64 {
	if m.lumped != nil {
		return m.space.toMeshOrder(m.probedVariance())
	}
	return m.space.toMeshOrder(m.squaredColumns(priorRoot.applyTransposed))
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
	if _, isIterated := m.prior.operator().(*iterated); !isIterated {
		for j := range posterior.Eigenvalues {
			subtract(j, m.ParameterToField(posterior.Eigenvectors.Row(j)))
		}
		return variance
	}
	x, root := m.newField(), m.newPriorRoot()
	inBatches(len(posterior.Eigenvalues), func(first, end int) {
		m.load(x, posterior.Eigenvectors.RowRange(first, end))
		root.apply(x)
		for j := first; j < end; j++ {
			subtract(j, m.space.toMeshOrder(laneOf(x, j-first, m.nodes())))
		}
	})
	return variance
}

// squaredColumns returns the squared norm of each column of an operator.
func (m *Model) squaredColumns(apply func(priorRoot, kernel.Field)) []float64 {
	norms := make([]float64, m.nodes())
	m.onAllCores(len(norms), func(root priorRoot, x kernel.Field, first int) {
		batch := norms[first:min(first+kernel.Lanes, len(norms))]
		for lane := range batch {
			x.Node(first + lane)[lane] = 1
		}
		apply(root, x)
		_, squares := kernel.SquaredNorms(x, x)
		for lane := range batch {
			batch[lane] = float64(squares[lane])
		}
	})
	return norms
}

// probedVariance sums the squares of A⁻¹L times probes. Each node is in one
// probe, with a random sign. The nodes of a probe lie far apart, so that the
// products of their columns, which are the only error, are small.
func (m *Model) probedVariance() []float64 {
	m.lumped.variance.Do(func() {
		grid, n := m.space.mesh, m.nodes()
		spread := sparse.SpreadOrder(grid.Points, grid.Dim, spacing(grid.Dim, floats.Sum(m.lumped.mass), grid.NumCells()))
		signs := make([]float32, n)
		laplace.FillNormal(laplace.NewStream(0), signs)
		variance := make([]float64, n)
		// Sums are taken in the order of the probes, whatever the number of cores.
		turns := make([]chan struct{}, probes/kernel.Lanes+1)
		for i := range turns {
			turns[i] = make(chan struct{})
		}
		close(turns[0])
		m.onAllCores(min(n, probes), func(root priorRoot, x kernel.Field, first int) {
			for lane := range kernel.Lanes {
				for i := first + lane; i < n; i += probes {
					x.Node(int(m.space.position[spread[i]]))[lane] = float32(math.Copysign(1, float64(signs[i])))
				}
			}
			root.apply(x)
			<-turns[first/kernel.Lanes]
			for node := range variance {
				for _, value := range x.Node(node) {
					variance[node] += float64(value) * float64(value)
				}
			}
			close(turns[first/kernel.Lanes+1])
		})
		m.lumped.variance.values = variance
	})
	return m.lumped.variance.values
}

// onAllCores calls do with a zero field for each batch of columns.
func (m *Model) onAllCores(columns int, do func(root priorRoot, x kernel.Field, first int)) {
	workers := min(runtime.GOMAXPROCS(0), (columns+kernel.Lanes-1)/kernel.Lanes)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			x, root := m.newField(), m.newPriorRoot()
			for first := worker * kernel.Lanes; first < columns; first += workers * kernel.Lanes {
				clear(x)
				do(root, x, first)
			}
		})
	}
	group.Wait()
}
