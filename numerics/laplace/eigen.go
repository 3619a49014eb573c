package laplace

import (
	"errors"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// smallModel is the most parameters for which the whole Hessian is formed.
	smallModel = 256
	// spareRows beyond the rank make the last eigenpairs of a subspace accurate.
	spareRows = 2 * block
)

var errHessian = errors.New("the Hessian is not finite, or too large for float32: the noise may be far too low")

// eigensolver finds the eigenpairs of the Hessian at a point of its probe.
type eigensolver struct {
	*probe
	spectral spectralSpace
	krylov   krylov
}

// spectralSpace is the workspace for Hessians.
type spectralSpace struct {
	gram, seed, images, products kernel.Matrix
	identity, weight             kernel.Matrix // of a small model
	dense                        denseSpace
}

func (v *eigensolver) isSmall() bool {
	return v.dims.Parameters <= max(smallModel, wholeBlocks(v.Rank+spareRows))
}

// leadingCurvature returns at least Rank eigenpairs at point number at of the
// solver, of which nothing is known.
func (v *eigensolver) leadingCurvature(at int, data Data) (curvature, bool) {
	if v.isSmall() {
		return v.wholeCurvature(at, data)
	}
	for v.startKrylov(at, data, nil, wholeBlocks(v.Rank+spareRows)); !v.krylov.isFull(); {
		v.grow(at, data)
	}
	return v.krylov.curvature()
}

func (v *eigensolver) wholeCurvature(at int, data Data) (curvature, bool) {
	v.project(at, data, v.identity())
	values, vectors, ok := symmetricEigen(v.spectral.gram)
	return curvature{values, vectors}, ok
}

// complete gives a posterior its eigenpairs, and what follows from them.
func (v *eigensolver) complete(p *Posterior, c curvature) {
	count := len(c.values)
	if !v.isSmall() {
		count = min(count, v.Rank)
	}
	p.Eigenvalues, p.Eigenvectors = c.values[:count], c.vectors.RowRange(0, count)
	p.EigenvalueTerm, p.VarianceReduction = eigenvalueTerm(p.Eigenvalues), 0
	if v.Variance {
		weighted := kernel.NewMatrix(p.Eigenvectors.Rows, v.dims.Parameters)
		WeighVariance(v.model, p.Eigenvectors, weighted)
		for j, value := range p.Eigenvalues {
			p.VarianceReduction += value / (1 + value) * kernel.Dot(p.Eigenvectors.Row(j), weighted.Row(j))
		}
	}
}

// project returns JQᵀ for the rows Q of directions, and leaves QHQᵀ in the
// Gram matrix of the workspace.
func (v *eigensolver) project(at int, data Data, directions kernel.Matrix) Series {
	images := v.image(at, data, directions)
	gram := &v.spectral.gram
	gram.Reshape(directions.Rows, directions.Rows)
	gram.Clear()
	for _, day := range data.distinctDays() {
		kernel.AddMulT(*gram, images[day], images[day])
	}
	return images
}

func (v *eigensolver) identity() kernel.Matrix {
	if v.spectral.identity.Rows == 0 {
		v.spectral.identity = kernel.Identity(v.dims.Parameters)
	}
	return v.spectral.identity
}
