package fem

import (
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// consistent holds the matrices of backward Euler, which has the consistent
// mass matrix. All have one pattern.
type consistent struct {
	graph     *sparse.Graph
	pattern   *sparse.Pattern
	massSweep *kernel.Sweep // M

	step     float64 // of the first problem, whose factor its revisions share
	implicit sparse.Inverse
	regions  []int32
}

func newConsistent(p Problem, regions []int32) (*discretisation, error) {
	grid := p.Mesh
	s := newSpace(grid, sparse.NestedDissection(sparse.NewGraph(grid.NumNodes(), grid.Cells, grid.Dim+1), grid.Points, grid.Dim))
	c := &consistent{graph: s.graph(grid.Cells, grid.Dim+1), step: p.Step, regions: regions}
	c.pattern = sparse.Analyze(c.graph)
	d := &discretisation{space: s, consistent: c}

	var factors errgroup.Group
	factors.Go(func() error {
		mass := s.assemble(c.graph, func(int) (a, b float64) { return 0, 1 })
		factor, err := c.pattern.Factorize(mass)
		if err != nil {
			return fmt.Errorf("mass matrix: %w", err)
		}
		c.massSweep, d.massFactor, d.massRoot = mass.Product(), factor, factor.Upper()
		return nil
	})
	factors.Go(func() (err error) {
		c.implicit, err = c.factorStep(s, p)
		return err
	})
	var operator *factored
	factors.Go(func() (err error) {
		operator, err = c.factorPrior(s, p)
		return err
	})
	d.prior = &prior{mean: s.nodalMean(p.Regions, regions), root: func() root { return d.nodalRoot(operator) }}
	return d, factors.Wait()
}

// factorStep returns (M + ΔtK)⁻¹.
func (c *consistent) factorStep(s *space, p Problem) (sparse.Inverse, error) {
	factor, err := c.pattern.Factorize(s.assemble(c.graph, func(cell int) (a, b float64) {
		return p.Step * math.Exp(p.Regions[c.regions[cell]].LogDiffusion), 1
	}))
	if err != nil {
		return sparse.Inverse{}, fmt.Errorf("time step: %w", err)
	}
	return factor.Inverse(), nil
}

func (c *consistent) factorPrior(s *space, p Problem) (*factored, error) {
	coefficients := func(cell int) (gamma, delta float64) { return p.Regions[c.regions[cell]].matern(s.mesh.Dim) }
	matrix := s.assemble(c.graph, coefficients)
	s.eachBoundaryFacet(func(cell int, facet []int32, measure float64) {
		s.addMass(matrix, facet, robin(coefficients(cell))*measure)
	})
	direct, err := newFactored(c.pattern, matrix)
	if err != nil {
		return nil, fmt.Errorf("prior: %w", err)
	}
	return direct, nil
}
