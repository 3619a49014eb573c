package fem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// root is the B of the prior m = m̄ + Bz, which has the covariance BBᵀ. Fields are in the
// order of the space. Its methods may overwrite their arguments.
type root interface {
	size() int // of z
	mul(z []float64) []float64
	mulTransposed(field []float64) []float64
	// solve returns the z of a field, or of the nearest that B can make.
	solve(field []float64) []float64
	solveTransposed(z []float64) []float64
	newBatch() batchRoot
}

// batchRoot multiplies a batch at a time, for one goroutine. Rows may go on past z.
type batchRoot interface {
	// colour sets the first lanes of field to B times each row, and the others to zero.
	colour(field kernel.Field, rows kernel.Matrix)
	// colourTransposed sets each row to Bᵀ times its lane, and uses up the field.
	colourTransposed(rows kernel.Matrix, field kernel.Field)
}

// inverseRoot is B = A⁻¹L, for the prior's operator A and the mass matrix LLᵀ.
type inverseRoot struct {
	operator priorOperator
	mass     factor
	massRoot operator // Lᵀ
	nodes    int
}

func (d *discretisation) nodalRoot(operator priorOperator) root {
	return inverseRoot{operator, d.massFactor, d.massRoot, len(d.space.order)}
}

func (r inverseRoot) size() int { return r.nodes }

func (r inverseRoot) mul(z []float64) []float64 {
	r.mass.MulLower(z)
	r.operator.solve(z)
	return z
}

func (r inverseRoot) mulTransposed(field []float64) []float64 {
	r.operator.solve(field)
	r.mass.MulUpper(field)
	return field
}

func (r inverseRoot) solve(field []float64) []float64 {
	z := r.operator.Mul(field)
	r.mass.SolveLower(z)
	return z
}

func (r inverseRoot) solveTransposed(z []float64) []float64 {
	r.mass.SolveUpper(z)
	return r.operator.Mul(z)
}

func (r inverseRoot) newBatch() batchRoot { return inverseBatch{r, r.operator.newSolver()} }

type inverseBatch struct {
	inverseRoot
	invert func(kernel.Field)
}

func (b inverseBatch) colour(field kernel.Field, rows kernel.Matrix) {
	loadLanes(field, rows.ColRange(0, b.nodes))
	b.massRoot.ApplyTransposed(field)
	b.invert(field)
}

func (b inverseBatch) colourTransposed(rows kernel.Matrix, field kernel.Field) {
	b.invert(field)
	b.massRoot.Apply(field, field)
	storeLanes(rows.ColRange(0, b.nodes), field)
}

// scaledRoot is a multiple of another.
type scaledRoot struct {
	root
	factor float64
}

func times(factor float64, x []float64) []float64 { return floats.ScaleTo(x, factor, x) }

func (r scaledRoot) mul(z []float64) []float64 { return times(r.factor, r.root.mul(z)) }

func (r scaledRoot) mulTransposed(field []float64) []float64 {
	return times(r.factor, r.root.mulTransposed(field))
}

func (r scaledRoot) solve(field []float64) []float64 { return times(1/r.factor, r.root.solve(field)) }

func (r scaledRoot) solveTransposed(z []float64) []float64 {
	return times(1/r.factor, r.root.solveTransposed(z))
}

func (r scaledRoot) newBatch() batchRoot { return scaledBatch{r.root.newBatch(), float32(r.factor)} }

type scaledBatch struct {
	batchRoot
	factor float32
}

func (b scaledBatch) colour(field kernel.Field, rows kernel.Matrix) {
	b.batchRoot.colour(field, rows)
	kernel.Scale(b.factor, field)
}

func (b scaledBatch) colourTransposed(rows kernel.Matrix, field kernel.Field) {
	kernel.Scale(b.factor, field)
	b.batchRoot.colourTransposed(rows, field)
}
