package fem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/internal/sparse"
	"github.com/sboed/sboed/numerics/kernel"
)

// finestGrid is the least spacing of a field's grid, over that of the mesh. A finer one saves too little.
const finestGrid = 2

// gridRoot is B = P·(PᵀAP)⁻¹·L, where P interpolates from a grid, and LLᵀ = PᵀMP. That is
// the prior among the fields that are multilinear on the grid, with an unknown at each of its points.
type gridRoot struct {
	grid     *sparse.Grid
	onGrid   inverseRoot
	measures []float64 // M
}

// newGridRoot takes the prior's matrix A.
func (l *lumped) newGridRoot(matrix *sparse.Symmetric, spacing float64) root {
	grid, projected := sparse.NewGrid(matrix, l.space.coordinates(), l.space.mesh.Dim, spacing)
	pattern := sparse.Analyze(projected.Graph)
	mass := mustFactorise(pattern, grid.Project(sparse.NewDiagonal(l.mass))).factor
	return gridRoot{grid, inverseRoot{mustFactorise(pattern, projected), mass, mass.Upper(), projected.Size()}, l.mass}
}

func (r gridRoot) size() int                 { return r.onGrid.size() }
func (r gridRoot) mul(z []float64) []float64 { return r.grid.Mul(r.onGrid.mul(z)) }

func (r gridRoot) mulTransposed(field []float64) []float64 {
	return r.onGrid.mulTransposed(r.grid.MulTransposed(field))
}

// solve starts with least squares: (PᵀMP)⁻¹PᵀM.
func (r gridRoot) solve(field []float64) []float64 {
	floats.Mul(field, r.measures)
	return r.onGrid.solve(r.overMass(r.grid.MulTransposed(field)))
}

func (r gridRoot) solveTransposed(z []float64) []float64 {
	field := r.grid.Mul(r.overMass(r.onGrid.solveTransposed(z)))
	return floats.MulTo(field, field, r.measures)
}

func (r gridRoot) overMass(x []float64) []float64 {
	r.onGrid.mass.SolveLower(x)
	r.onGrid.mass.SolveUpper(x)
	return x
}

func (r gridRoot) newBatch() batchRoot {
	return gridBatch{r.grid.NewInterpolator(), r.onGrid.newBatch()}
}

type gridBatch struct {
	interpolator sparse.Interpolator
	onGrid       batchRoot
}

func (b gridBatch) colour(field kernel.Field, rows kernel.Matrix) {
	b.onGrid.colour(b.interpolator.OnGrid, rows)
	b.interpolator.To(field)
}

func (b gridBatch) colourTransposed(rows kernel.Matrix, field kernel.Field) {
	b.interpolator.From(field)
	b.onGrid.colourTransposed(rows, b.interpolator.OnGrid)
}
