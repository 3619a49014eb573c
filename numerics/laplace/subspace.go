package laplace

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// A sketch stops growing when a block changes what all days would teach by
	// less than these shares. All later blocks together change it by far less.
	settledInformation = 0.005
	settledGoal        = 0.02
	// goalRows may be added to the rank until a goal's variance settles, since a
	// short basis underestimates it.
	goalRows = 4 * block
)

// sketchInSubspace sketches a large model in a Krylov subspace. One that starts
// from the goal's gradient g holds g whole, and nears (I + H)⁻¹g as CG would.
func (v *sketcher) sketchInSubspace(sketch *Sketch, days Data, gradient []float32) error {
	hessians := v.explore(days, gradient)
	basis := v.krylov.basis
	values, rotation, ok := symmetricEigen(v.krylov.hessian)
	if !ok {
		return errHessian
	}
	sketch.Eigenvalues, sketch.Basis = values, kernel.NewMatrix(basis.Rows, basis.Cols)
	kernel.Mul(sketch.Basis, rotation, basis)
	sketch.Projection = v.newProjection(days, rotation, v.kept.images)
	half := kernel.NewMatrix(basis.Rows, basis.Rows)
	for _, o := range days {
		kernel.Mul(half, rotation, hessians[o.Day].RowRange(0, basis.Rows).ColRange(0, basis.Rows))
		kernel.MulT(sketch.Hessians[o.Day], half, rotation)
	}
	return nil
}

// explore grows the subspace Q until it settles. For each day it keeps J_kQᵀ and
// returns QH_kQᵀ, as the first rows and columns of larger matrices.
func (v *sketcher) explore(days Data, gradient []float32) Series {
	k, limit := &v.krylov, wholeBlocks(v.Rank)+block
	if v.Goal {
		limit = min(limit+goalRows, v.dims.Parameters/block*block)
	}
	v.startKrylov(0, days, gradient, limit)
	hessians := make(Series, v.dims.Days)
	for _, o := range days {
		hessians[o.Day] = kernel.NewMatrix(limit, limit)
	}
	for before := (Linear{}); ; {
		latest := v.image(0, days, k.extend())
		if k.basis.Rows == block {
			v.kept.prepare(latest, limit, v.Selective)
		}
		lastBlock(k.hessian).Clear()
		for _, o := range days {
			addBlock(hessians[o.Day], v.kept.add(o.Day, latest[o.Day], k.basis.Rows), k.hessian)
		}
		after := k.price(gradient, &v.spectral.dense)
		if k.isFull() || after.Information-before.Information <= settledInformation*after.Information &&
			math.Abs(after.GoalVariance-before.GoalVariance) <= settledGoal*after.GoalVariance {
			return hessians
		}
		before = after
		v.solver.Adjoint(0, latest, k.next)
		k.removeAlong(k.next, k.basis)
	}
}

// addBlock extends gram, the products of the rows of images, by their last
// block, and adds its new rows to those of total.
func addBlock(gram, images, total kernel.Matrix) {
	size := images.Rows
	columns := gram.RowRange(0, size).ColRange(size-block, size)
	kernel.MulT(columns, images, lastBlock(images))
	if size > block {
		kernel.Transpose(gram.RowRange(size-block, size).ColRange(0, size-block), columns.RowRange(0, size-block))
	}
	for i := size - block; i < size; i++ {
		kernel.Axpy(1, gram.Row(i)[:size], total.Row(i))
	}
}

// price returns what the subspace's Hessian teaches, or zero if it is not finite.
func (k *krylov) price(gradient []float32, dense *denseSpace) Linear {
	if !dense.factorShifted(k.hessian) {
		return Linear{}
	}
	linear := Linear{Information: dense.halfLogDet()}
	if gradient != nil {
		linear.GoalVariance = dense.inverseForm(k.coordinates(gradient).Data)
	}
	return linear
}
