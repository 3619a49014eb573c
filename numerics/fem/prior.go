package fem

import (
	"math"
	"sync"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// prior is the Matérn field N(mean, A⁻¹MA⁻¹), where A = ∫ γ∇φ·∇φ + δφφ, plus
// √(γδ/π) ∫ φφ on the boundary.
type prior struct {
	mean []float64
	root func() root // builds it when it is first needed
	// isReduced says that the root may have other columns than nodes.
	isReduced bool
	variance  struct {
		sync.Once
		values []float64
	}
}

// priorOperator is A.
type priorOperator interface {
	Mul(x []float64) []float64
	solve(x []float64)
	// newSolver returns a function, for one goroutine, that sets x = A⁻¹x.
	newSolver() func(x kernel.Field)
}

// factored is a matrix with its Cholesky factor.
type factored struct {
	*sparse.Symmetric
	factor  *sparse.Cholesky
	inverse sparse.Inverse
}

func newFactored(pattern *sparse.Pattern, matrix *sparse.Symmetric) (*factored, error) {
	factor, err := pattern.Factorize(matrix)
	if err != nil {
		return nil, err
	}
	return &factored{matrix, factor, factor.Inverse()}, nil
}

// mustFactorise takes a matrix whose condition is below largestCondition.
func mustFactorise(pattern *sparse.Pattern, matrix *sparse.Symmetric) *factored {
	direct, err := newFactored(pattern, matrix)
	if err != nil {
		panic("fem: " + err.Error())
	}
	return direct
}

func (f *factored) solve(x []float64) {
	f.factor.SolveLower(x)
	f.factor.SolveUpper(x)
}

func (f *factored) newSolver() func(kernel.Field) { return f.inverse.Apply }

// matern returns the γ and δ for which (δ − γΔ)⁻² has the region's variance
// and correlation length in free space.
func (r *Region) matern(dim int) (gamma, delta float64) {
	smoothness := 2 - float64(dim)/2
	kappa := math.Sqrt(8*smoothness) / r.CorrelationLength
	if dim == 2 {
		gamma = 1 / math.Sqrt(4*math.Pi*kappa*kappa*r.LogGrowthVariance)
	} else {
		gamma = 1 / math.Sqrt(8*math.Pi*kappa*r.LogGrowthVariance)
	}
	return gamma, gamma * kappa * kappa
}

// robin returns the coefficient of the boundary term.
func robin(gamma, delta float64) float64 { return math.Sqrt(gamma * delta / math.Pi) }

// nodalMean averages the means of the cells around each node, by volume.
func (s *space) nodalMean(regions []Region, cellRegions []int32) []float64 {
	mean, around := make([]float64, len(s.position)), make([]float64, len(s.position))
	for cell, region := range cellRegions {
		volume := s.mesh.Volume(cell)
		for _, node := range s.mesh.Cell(cell) {
			mean[s.position[node]] += volume * regions[region].LogGrowthMean
			around[s.position[node]] += volume
		}
	}
	for i := range mean {
		mean[i] /= around[i]
	}
	return mean
}

// PriorMean returns the field m̄.
func (m *Model) PriorMean() []float64 { return m.space.toMeshOrder(m.prior.mean) }

// Varying returns the split model in which the prior of the field has factor times the
// problem's variance. It shares all its matrices.
func (m *Model) Varying(factor float64) *Model {
	varied, scheme := *m, *m.scheme.(*split)
	varied.fieldFactor, varied.scheme, scheme.Model = factor, &scheme, &varied
	return &varied
}

func (m *Model) root() root {
	if m.fieldFactor == 1 {
		return m.prior.root()
	}
	return scaledRoot{m.prior.root(), math.Sqrt(m.fieldFactor)}
}

// FieldSize returns how many coordinates of z the field has.
func (m *Model) FieldSize() int {
	if m.prior.isReduced {
		return m.prior.root().size()
	}
	return m.nodes()
}
