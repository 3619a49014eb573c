package laplace

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// stepForcing is the factor by which CG shrinks the preconditioned residual of
	// a step. Gauss-Newton itself converges no faster, so more would be wasted.
	stepForcing     = 0.2
	maxCGIterations = 100
)

// cgSpace is the workspace of conjugate gradients, with a row for each system.
type cgSpace struct {
	solutions, residuals, directions, products kernel.Matrix
	lanes                                      []cgLane
}

type cgLane struct {
	size, target float64 // rᵀP⁻¹r, now and at which to stop
	iterations   int
	running      bool
}

// start sets up (I + H)x = −g for each row g. No lane is running yet.
func (c *cgSpace) start(gradients kernel.Matrix, open []descent, guess *preconditioner, forcing float64) {
	for _, m := range [...]*kernel.Matrix{&c.solutions, &c.residuals, &c.directions, &c.products} {
		m.Reshape(gradients.Rows, gradients.Cols)
	}
	c.solutions.Clear()
	c.residuals.CopyFrom(gradients)
	kernel.Scale(-1, c.residuals.Data)
	guess.apply(c.directions, c.residuals, open)
	c.lanes = c.lanes[:0]
	for row := range gradients.Rows {
		size := kernel.Dot(c.residuals.Row(row), c.directions.Row(row))
		c.lanes = append(c.lanes, cgLane{size: size, target: forcing * forcing * size})
	}
}

// solveCG iterates on the running lanes.
func (v *searcher) solveCG() {
	c := &v.search.cg
	for slices.ContainsFunc(c.lanes, func(l cgLane) bool { return l.running }) {
		outputs := v.outputs.shaped(v.dims, len(c.lanes), v.problems...)
		v.solver.Tangent(EachPoint, c.directions, outputs)
		for row, data := range v.problems {
			data.mask(v.dims, outputs, row)
			data.weighRepeats(v.dims, outputs, row)
		}
		v.solver.Adjoint(EachPoint, outputs, c.products)
		c.advance()
		v.guess.apply(c.products, c.residuals, v.search.open)
		c.turn()
	}
}

// advance minimises along each direction p, given Hp in c.products.
func (c *cgSpace) advance() {
	for row, lane := range c.lanes {
		if !lane.running {
			continue
		}
		direction, product := c.directions.Row(row), c.products.Row(row)
		kernel.Axpy(1, direction, product)
		length := float32(lane.size / kernel.Dot(direction, product))
		kernel.Axpy(length, direction, c.solutions.Row(row))
		kernel.Axpy(-length, product, c.residuals.Row(row))
	}
}

// turn makes the next conjugate directions, given P⁻¹r in c.products.
func (c *cgSpace) turn() {
	for row := range c.lanes {
		lane := &c.lanes[row]
		if !lane.running {
			continue
		}
		size := kernel.Dot(c.residuals.Row(row), c.products.Row(row))
		kernel.Scale(float32(size/lane.size), c.directions.Row(row))
		kernel.Axpy(1, c.products.Row(row), c.directions.Row(row))
		lane.size = size
		lane.iterations++
		lane.running = size > lane.target && lane.iterations < maxCGIterations
	}
}
