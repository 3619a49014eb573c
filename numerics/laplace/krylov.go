package laplace

import "github.com/sboed/sboed/numerics/kernel"

// block is how many directions a subspace gains at a time: those of one solve.
const block = kernel.Lanes

// krylov is the span of X, HX, H²X, … for a block of rows X, by block Lanczos.
// A block costs one tangent and one adjoint solve, as a single direction would.
type krylov struct {
	basis   kernel.Matrix // V, orthonormal
	hessian kernel.Matrix // VHVᵀ, of which only the lower triangle is kept
	next    kernel.Matrix // X, or the part of H·(last block) outside V

	basisSpace, hessianSpace, along, probes kernel.Matrix
}

func wholeBlocks(rows int) int { return (rows + block - 1) / block * block }

// startKrylov begins an empty subspace of at most limit rows. X is Jᵀ times
// random outputs, which already leans toward the informed directions, but its
// last row is given, unless that is empty.
func (v *eigensolver) startKrylov(at int, data Data, given []float32, limit int) {
	k := &v.krylov
	k.basisSpace.Reshape(limit, v.dims.Parameters)
	k.hessianSpace.Reshape(limit, limit)
	k.resize(0)
	if k.probes.Rows == 0 {
		k.probes = kernel.NewMatrix(block+v.dims.Days, v.dims.Outputs)
		FillNormal(NewStream(0), k.probes.Data)
	}
	weights := v.outputs.shaped(v.dims, block, data)
	for _, o := range data {
		weights[o.Day].CopyFrom(k.probes.RowRange(o.Day, o.Day+block))
	}
	for row := range block {
		data.mask(v.dims, weights, row)
	}
	k.next.Reshape(block, v.dims.Parameters)
	v.solver.Adjoint(at, weights, k.next)
	copy(k.next.Row(block-1), given)
}

func (k *krylov) resize(rows int) {
	k.basis, k.hessian = k.basisSpace.RowRange(0, rows), k.hessianSpace.RowRange(0, rows).ColRange(0, rows)
}

func (k *krylov) isFull() bool { return k.basis.Rows == k.basisSpace.Rows }

func lastBlock(m kernel.Matrix) kernel.Matrix { return m.RowRange(m.Rows-block, m.Rows) }

// extend makes next the last block of the basis, and returns that block.
func (k *krylov) extend() kernel.Matrix {
	earlier := k.basis
	k.resize(earlier.Rows + block)
	rows := lastBlock(k.basis)
	rows.CopyFrom(k.next)
	Orthonormalize(rows)
	// Where H has no further direction, next is rounding error, and may lie in V.
	if k.removeAlong(rows, earlier); kernel.Dot(k.along.Data, k.along.Data) < 0.25 {
		Orthonormalize(rows)
	} else {
		orthonormalizeFrom(k.basis, earlier.Rows)
	}
	return rows
}

// removeAlong takes their parts along basis from rows, and leaves minus their
// coordinates in k.along.
func (k *krylov) removeAlong(rows, basis kernel.Matrix) {
	k.along.Reshape(rows.Rows, basis.Rows)
	if basis.Rows > 0 {
		kernel.MulT(k.along, rows, basis)
		kernel.Scale(-1, k.along.Data)
		kernel.AddMul(rows, k.along, basis)
	}
}

// grow adds a block to the subspace and its Hessian, and finds the next.
func (v *eigensolver) grow(at int, data Data) {
	k := &v.krylov
	v.solver.Adjoint(at, data.forAdjoint(v.dims, v.image(at, data, k.extend())), k.next)
	k.removeAlong(k.next, k.basis)
	kernel.Scale(-1, k.along.Data)
	lastBlock(k.hessian).CopyFrom(k.along)
}

// coordinates returns Vx, as a row.
func (k *krylov) coordinates(x []float32) kernel.Matrix {
	along := kernel.NewMatrix(1, k.basis.Rows)
	for j := range along.Data {
		along.Data[j] = float32(kernel.Dot(k.basis.Row(j), x))
	}
	return along
}

// resolves reports whether the solution x of (H + shift·I)x = g within the
// subspace, which must hold g, has a relative error below forcing. In the norm of
// the system, the squared error is at most ‖residual‖²/shift, and ‖x‖² = gᵀx.
func (k *krylov) resolves(g []float32, shift, forcing float64, dense *denseSpace) bool {
	if !dense.factor(k.hessian, shift, 0) {
		return true // rounding has taken over, and more directions cannot help
	}
	x, residual := k.coordinates(g), kernel.NewMatrix(1, k.basis.Cols)
	energy := dense.inverseForm(x.Data)
	dense.solve(x.Data)
	kernel.Mul(residual, x.ColRange(x.Cols-block, x.Cols), k.next)
	return kernel.Dot(residual.Data, residual.Data) <= forcing*forcing*shift*energy
}

// curvature returns the eigenpairs of H within the subspace.
func (k *krylov) curvature() (curvature, bool) {
	values, rotation, ok := symmetricEigen(k.hessian)
	if !ok {
		return curvature{}, false
	}
	vectors := kernel.NewMatrix(k.basis.Rows, k.basis.Cols)
	kernel.Mul(vectors, rotation, k.basis)
	return curvature{values, vectors}, true
}
