package laplace

import "github.com/sboed/sboed/numerics/kernel"

const (
	// informed is the eigenvalue below which a direction needs no preconditioning.
	informed = 0.1
	// leastShare of every direction passes the preconditioner, which keeps it
	// positive definite in float32.
	leastShare = 1e-5
)

// preconditioner approximates (I + H)⁻¹ of each problem of a batch as
// I + Vᵀ·D·V, where V spans the informed directions and D = (I + VHVᵀ)⁻¹ − I.
type preconditioner struct {
	basis          kernel.Matrix // V
	changes        kernel.Matrix // D of each problem, one below the other
	along, changed kernel.Matrix
	hessian        kernel.Matrix
	dense          denseSpace
}

// countAbove counts the leading eigenvalues that exceed least.
func countAbove(eigenvalues []float64, least float64) int {
	count := 0
	for count < len(eigenvalues) && eigenvalues[count] > least {
		count++
	}
	return count
}

func (p *preconditioner) change(problem int) kernel.Matrix {
	return p.changes.RowRange(problem*p.basis.Rows, (problem+1)*p.basis.Rows)
}

func (p *preconditioner) fromSketch(sketch *Sketch, problems []Data) {
	size := max(countAbove(sketch.Eigenvalues, informed), 1)
	p.basis = sketch.Basis.RowRange(0, size)
	p.changes.Reshape(len(problems)*size, size)
	p.hessian.Reshape(size, size)
	for i, data := range problems {
		sketch.sumHessians(p.hessian, data, &p.along)
		change := p.change(i)
		if !p.dense.factorShifted(p.hessian) {
			change.Clear()
			continue
		}
		p.dense.inverse(change)
		for j := range size {
			change.Row(j)[j] += leastShare - 1
		}
	}
}

// apply preconditions row i of src for problem open[i].
func (p *preconditioner) apply(dst, src kernel.Matrix, open []descent) {
	p.along.Reshape(src.Rows, p.basis.Rows)
	p.changed.Reshape(src.Rows, p.basis.Rows)
	kernel.MulT(p.along, src, p.basis)
	for row, d := range open {
		kernel.Mul(p.changed.RowRange(row, row+1), p.along.RowRange(row, row+1), p.change(d.problem))
	}
	dst.CopyFrom(src)
	kernel.AddMul(dst, p.changed, p.basis)
}

// informedPart sets row i of dst to H(I + H)⁻¹z for problem i: the MAP point if
// the model were linear and the data were those of z without noise.
func (p *preconditioner) informedPart(dst kernel.Matrix, z []float32) {
	p.along.Reshape(1, p.basis.Rows)
	p.changed.Reshape(dst.Rows, p.basis.Rows)
	kernel.MulT(p.along, asRow(z), p.basis)
	kernel.Scale(-1, p.along.Data)
	for i := range dst.Rows {
		kernel.Mul(p.changed.RowRange(i, i+1), p.along, p.change(i))
	}
	kernel.Mul(dst, p.changed, p.basis)
}
