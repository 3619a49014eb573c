package fem

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// prior is the Matérn field N(mean, A⁻¹MA⁻¹).
type prior struct {
	mean     []float64
	operator *sparse.Symmetric // A = ∫ γ∇φ·∇φ + δφφ, plus √(γδ/π) ∫ φφ on the boundary
	factor   *sparse.Cholesky
	inverse  sparse.Inverse
}

func newPrior(s *space, pattern *sparse.Pattern, regions []*Region) (*prior, error) {
	coefficients := func(cell int) (gamma, delta float64) { return regions[cell].matern(s.mesh.Dim) }
	operator := s.assemble(coefficients)
	s.addBoundaryMass(operator, func(cell int) float64 {
		gamma, delta := coefficients(cell)
		return math.Sqrt(gamma * delta / math.Pi)
	})
	factor, err := pattern.Factorize(operator)
	if err != nil {
		return nil, fmt.Errorf("prior: %w", err)
	}
	return &prior{mean: nodalMean(s, regions), operator: operator, factor: factor, inverse: factor.Inverse()}, nil
}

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

// nodalMean averages the means of the cells around each node, by volume.
func nodalMean(s *space, regions []*Region) []float64 {
	mean, around := make([]float64, len(s.position)), make([]float64, len(s.position))
	for cell, region := range regions {
		volume := s.mesh.Volume(cell)
		for _, node := range s.mesh.Cell(cell) {
			mean[s.position[node]] += volume * region.LogGrowthMean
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

// priorRoot sets x = A⁻¹Lx.
func (m *Model) priorRoot(x kernel.Field) {
	m.massRoot.ApplyTransposed(x)
	m.prior.inverse.Apply(x)
}

// priorRootTransposed sets x = LᵀA⁻¹x.
func (m *Model) priorRootTransposed(x kernel.Field) {
	m.prior.inverse.Apply(x)
	m.massRoot.Apply(x, x)
}
