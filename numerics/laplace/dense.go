package laplace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
)

// denseSpace factorises small symmetric matrices as LLᵀ, in float64. It is
// called for every information gain, where gonum's LAPACK would allocate and
// take twice as long.
type denseSpace struct {
	size  int
	lower []float64 // row-major
	root  kernel.Matrix
}

func (d *denseSpace) row(i int) []float64 { return d.lower[i*d.size : i*d.size+i+1] }

// factorShifted factorises I + h, and reports whether that is positive definite.
func (d *denseSpace) factorShifted(h kernel.Matrix) bool { return d.factor(h, 1, 0) }

// factor factorises h + shift·I + relativeShift·diag(h).
func (d *denseSpace) factor(h kernel.Matrix, shift, relativeShift float64) bool {
	d.size = h.Rows
	d.lower = slices.Grow(d.lower[:0], d.size*d.size)[:d.size*d.size]
	for i := range d.size {
		row, entries := d.row(i), h.Row(i)
		for j := range i {
			above := d.row(j)
			row[j] = (float64(entries[j]) - floats.Dot(row[:j], above[:j])) / above[j]
		}
		pivot := float64(entries[i])*(1+relativeShift) + shift - floats.Dot(row[:i], row[:i])
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// halfLogDet returns ½ log det(LLᵀ).
func (d *denseSpace) halfLogDet() float64 {
	sum := 0.0
	for i := range d.size {
		sum += math.Log(d.row(i)[i])
	}
	return sum
}

// inverseRoot returns L⁻¹, which is valid until the next call.
func (d *denseSpace) inverseRoot() kernel.Matrix {
	d.root.Reshape(d.size+1, d.size)
	d.root.Clear()
	root, weights := d.root.RowRange(0, d.size), d.root.RowRange(d.size, d.size+1)
	for i := range d.size {
		row := d.row(i)
		for j, entry := range row[:i] {
			weights.Data[j] = float32(-entry / row[i])
		}
		if i > 0 {
			kernel.Mul(root.RowRange(i, i+1).ColRange(0, i), weights.ColRange(0, i), root.RowRange(0, i).ColRange(0, i))
		}
		root.Row(i)[i] = float32(1 / row[i])
	}
	return root
}

// inverse sets dst = (LLᵀ)⁻¹.
func (d *denseSpace) inverse(dst kernel.Matrix) {
	root := d.inverseRoot()
	kernel.TMul(dst, root, root)
}

// varianceReduction returns trace W(I − (LLᵀ)⁻¹), with scratch as workspace.
func (d *denseSpace) varianceReduction(weight, scratch kernel.Matrix) float64 {
	d.inverse(scratch)
	reduction := 0.0
	for i := range d.size {
		reduction += float64(weight.Row(i)[i]) - kernel.Dot(weight.Row(i), scratch.Row(i))
	}
	return reduction
}

// substituted returns L⁻¹g.
func (d *denseSpace) substituted(g []float32) []float64 {
	x := make([]float64, d.size)
	for i := range x {
		row := d.row(i)
		x[i] = (float64(g[i]) - floats.Dot(row[:i], x[:i])) / row[i]
	}
	return x
}

// inverseForm returns gᵀ(LLᵀ)⁻¹g.
func (d *denseSpace) inverseForm(g []float32) float64 {
	x := d.substituted(g)
	return floats.Dot(x, x)
}

// solve sets g = (LLᵀ)⁻¹g.
func (d *denseSpace) solve(g []float32) {
	x := d.substituted(g)
	for i := range slices.Backward(x) {
		x[i] /= d.row(i)[i]
		floats.AddScaled(x[:i], -x[i], d.row(i)[:i])
	}
	convert(g, x)
}

// symmetricEigen returns the eigenvalues, descending and not below zero, and the
// eigenvectors as rows, of a positive semidefinite matrix given by its lower triangle.
func symmetricEigen(h kernel.Matrix) (values []float64, vectors kernel.Matrix, ok bool) {
	n := h.Rows
	wide := mat.NewSymDense(n, nil)
	for i := range n {
		for j, entry := range h.Row(i)[:i+1] {
			if !isFinite(float64(entry)) {
				return nil, kernel.Matrix{}, false
			}
			wide.SetSym(i, j, float64(entry))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(wide, true) {
		return nil, kernel.Matrix{}, false
	}
	values, vectors = make([]float64, n), kernel.NewMatrix(n, n)
	ascending, columns := eigen.RawValues(), eigen.RawQ()
	for j := range n {
		values[j] = max(ascending[n-1-j], 0)
		for i := range n {
			vectors.Row(j)[i] = float32(columns.At(i, n-1-j))
		}
	}
	return values, vectors, true
}
