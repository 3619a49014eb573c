// Package soap is AdamW carried out in the eigenvectors of a weight matrix's
// gradient covariances, GGᵀ and GᵀG (Vyas et al., "SOAP: Improving and
// Stabilizing Shampoo using Adam"). There the coordinates are nearly
// uncorrelated, as Adam assumes, and training needs far fewer steps.
package soap

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	meanRate        = 0.05 // 1 − β₁
	squareRate      = 0.02 // 1 − β₂
	covarianceDecay = 0.9
	covarianceEvery = 4  // steps
	rotateEvery     = 48 // steps, and more often at the start
)

// Optimizer updates one weight matrix.
type Optimizer struct {
	mean, square kernel.Matrix // Adam's averages, in the eigenvectors
	left, right  side
}

// side belongs to the rows of a matrix or to its columns.
type side struct {
	covariance kernel.Matrix
	basis      kernel.Matrix // an eigenvector in each row
}

// Workspace serves one goroutine.
type Workspace struct{ product, next, leftTurn, rightTurn kernel.Matrix }

// New returns the optimizer for a matrix of the given shape.
func New(rows, cols int) *Optimizer {
	return &Optimizer{kernel.NewMatrix(rows, cols), kernel.NewMatrix(rows, cols), newSide(rows), newSide(cols)}
}

func newSide(n int) side {
	s := side{kernel.NewMatrix(n, n), kernel.NewMatrix(n, n)}
	for i := range n {
		s.basis.Row(i)[i] = 1
	}
	return s
}

// State returns views of all that the optimizer remembers.
func (o *Optimizer) State() []kernel.Matrix {
	return []kernel.Matrix{o.mean, o.square, o.left.covariance, o.left.basis, o.right.covariance, o.right.basis}
}

// Step takes step number step, counted from 1, and overwrites gradient.
func (o *Optimizer) Step(w *Workspace, weights, gradient kernel.Matrix, step int, rate, decay float64) {
	if step%covarianceEvery == 0 {
		kernel.Scale(covarianceDecay, o.left.covariance.Data)
		kernel.Scale(covarianceDecay, o.right.covariance.Data)
		kernel.AddMulT(o.left.covariance, gradient, gradient)
		kernel.AddTMul(o.right.covariance, gradient, gradient)
		if step%rotateEvery == 0 || step < rotateEvery && step&(step-1) == 0 {
			o.rotate(w)
		}
	}
	w.transform(gradient, o.left.basis, o.right.basis)
	kernel.Adam(gradient.Data, o.mean.Data, o.square.Data, meanRate, squareRate)

	// The averages start from zero, and so fall short at first.
	unbias := math.Sqrt(1-math.Pow(1-squareRate, float64(step))) / (1 - math.Pow(1-meanRate, float64(step)))
	kernel.Scale(float32(-rate*unbias), gradient.Data)
	kernel.Scale(float32(1-rate*decay), weights.Data)
	kernel.TMul(w.product, o.left.basis, gradient)
	kernel.AddMul(weights, w.product, o.right.basis)
}

// transform sets m = left · m · rightᵀ.
func (w *Workspace) transform(m, left, right kernel.Matrix) {
	w.product.Reshape(m.Rows, m.Cols)
	kernel.Mul(w.product, left, m)
	kernel.MulT(m, w.product, right)
}

// rotate brings the eigenvectors up to date, and carries the averages along:
// a mean turns with the basis, and a variance with the squares of its entries.
func (o *Optimizer) rotate(w *Workspace) {
	o.left.advance(&w.next, &w.leftTurn)
	o.right.advance(&w.next, &w.rightTurn)
	w.transform(o.mean, w.leftTurn, w.rightTurn)
	for _, turn := range [][]float32{w.leftTurn.Data, w.rightTurn.Data} {
		for i := range turn {
			turn[i] *= turn[i]
		}
	}
	w.transform(o.square, w.leftTurn, w.rightTurn)
}

// advance takes one step of orthogonal iteration, and sets turn to the map from
// old coordinates to new. A small shift keeps the vectors of a null space in place.
func (s side) advance(next, turn *kernel.Matrix) {
	const shift = 1e-6
	n := s.basis.Rows
	var trace float32
	for i := range n {
		trace += s.covariance.Row(i)[i]
	}
	next.Reshape(n, n)
	turn.Reshape(n, n)
	kernel.Mul(*next, s.basis, s.covariance)
	kernel.Scale(1/max(trace, 1e-30), next.Data)
	kernel.Axpy(shift, s.basis.Data, next.Data)
	laplace.Orthonormalize(*next)
	kernel.MulT(*turn, *next, s.basis)
	s.basis.CopyFrom(*next)
}
