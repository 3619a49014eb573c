package fem

import (
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// PriorVariance returns the pointwise variance ‖LᵀA⁻¹eᵢ‖². It is exact, and
// costs one solve for each node, spread over all cores.
func (m *Model) PriorVariance() []float64 {
	return m.space.toMeshOrder(m.squaredColumns(m.priorRootTransposed))
}

// IntegratedPriorVariance returns ∫ var m(x) dx, the squared Frobenius norm of
// LᵀA⁻¹L. It costs as much as PriorVariance.
func (m *Model) IntegratedPriorVariance() float64 {
	return floats.Sum(m.squaredColumns(m.weightRoot))
}

// PosteriorVariance returns prior − Σ λ/(1+λ)·w², where prior is the result of
// PriorVariance and each w is an eigenvector as a field.
func (m *Model) PosteriorVariance(prior []float64, posterior *laplace.Posterior) []float64 {
	variance := append([]float64(nil), prior...)
	for j, value := range posterior.Eigenvalues {
		for node, w := range m.ParameterToField(posterior.Eigenvectors.Row(j)) {
			variance[node] = max(variance[node]-value/(1+value)*w*w, 0)
		}
	}
	return variance
}

// WeighVariance makes the model a [laplace.Weighted] one, whose variance is
// integrated over the domain: W = (LᵀA⁻¹L)².
func (m *Model) WeighVariance(directions, out kernel.Matrix) {
	x := m.newField()
	for first := 0; first < out.Rows; first += kernel.Lanes {
		end := min(first+kernel.Lanes, out.Rows)
		m.load(x, directions.RowRange(first, end))
		m.weightRoot(x)
		m.weightRoot(x)
		m.store(out.RowRange(first, end), x)
	}
}

// weightRoot sets x = LᵀA⁻¹Lx.
func (m *Model) weightRoot(x kernel.Field) {
	m.priorRoot(x)
	m.massRoot.Apply(x, x)
}

// squaredColumns returns the squared norm of each column of an operator.
func (m *Model) squaredColumns(apply func(kernel.Field)) []float64 {
	norms := make([]float64, m.nodes())
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			x := m.newField()
			for first := worker * kernel.Lanes; first < len(norms); first += workers * kernel.Lanes {
				batch := norms[first:min(first+kernel.Lanes, len(norms))]
				clear(x)
				for lane := range batch {
					x.Node(first + lane)[lane] = 1
				}
				apply(x)
				_, squares := kernel.SquaredNorms(x, x)
				for lane := range batch {
					batch[lane] = float64(squares[lane])
				}
			}
		})
	}
	group.Wait()
	return norms
}
