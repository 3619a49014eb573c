package sparse

import "github.com/sboed/sboed/numerics/kernel"

// Coarse solves a system among the functions of a [Grid], by a factor of PᵀAP. It takes joint fields.
type Coarse struct {
	firstPoint, nodes int
	restrict, prolong *kernel.Sweep
	inverse           Inverse
}

// NewCoarse takes the coordinates of each node, the grid's spacing, and a scale for
// each node's residual.
func NewCoarse(a *Symmetric, scales, coordinates []float64, dim int, spacing float64) (*Coarse, error) {
	g, projected := NewGrid(a, coordinates, dim, spacing)
	factor, err := Analyze(projected.Graph).Factorize(projected)
	if err != nil {
		return nil, err
	}
	return &Coarse{
		firstPoint: g.firstPoint(), nodes: g.jointNodes(), inverse: factor.Inverse(),
		restrict: g.sweep(0, func(node int) float64 { return scales[node] }), prolong: g.sweep(1, unscaled),
	}, nil
}

// Nodes returns the size of the fields that Correct takes.
func (c *Coarse) Nodes() int { return c.nodes }

// Correct adds P(PᵀAP)⁻¹Pᵀ·scales·residual to x, and uses up the residual.
func (c *Coarse) Correct(x, residual kernel.Field) {
	onGrid := residual[c.firstPoint*kernel.Lanes:]
	clear(onGrid)
	c.restrict.ApplyTransposed(residual)
	c.inverse.Apply(onGrid)
	copy(x[c.firstPoint*kernel.Lanes:], onGrid)
	c.prolong.Apply(x, x)
}
