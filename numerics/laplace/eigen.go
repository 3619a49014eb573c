package laplace

import (
	"errors"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// smallModel is the most parameters for which the whole Hessian is formed.
	smallModel = 256
	// oversampling is how many more random directions than eigenpairs are tried.
	oversampling = 10
	// gramShift, relative to the diagonal, outweighs float32 rounding in a Gram
	// matrix, so that dependent rows do not break its factorisation.
	gramShift = 1e-5
)

var errHessian = errors.New("the Hessian is not finite, or too large for float32: the noise may be far too low")

// spectralSpace is the workspace for Hessians.
type spectralSpace struct {
	gram, images, products kernel.Matrix
	identity, weight       kernel.Matrix // of a small model
	dense                  denseSpace
}

func (v *Inverter) isSmall() bool { return v.dims.Parameters <= max(smallModel, v.Rank+oversampling) }

// addEigenpairs completes a posterior whose MAP point is point number at of the
// solver. seed has rows near the leading eigenvectors, or none.
func (v *Inverter) addEigenpairs(p *Posterior, at int, data Data, seed kernel.Matrix) {
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	var ok bool
	if p.Eigenvalues, p.Eigenvectors, ok = v.eigenpairs(at, data, seed, true); !ok {
		p.Stop, p.Err = Failed, errHessian
		return
	}
	p.EigenvalueTerm, p.VarianceReduction = eigenvalueTerm(p.Eigenvalues), 0
	if v.Variance {
		weighted := kernel.NewMatrix(p.Eigenvectors.Rows, v.dims.Parameters)
		WeighVariance(v.model, p.Eigenvectors, weighted)
		for j, value := range p.Eigenvalues {
			p.VarianceReduction += value / (1 + value) * kernel.Dot(p.Eigenvectors.Row(j), weighted.Row(j))
		}
	}
}

// addSpectrum is addEigenpairs for a summary, by the cheapest route.
func (v *Inverter) addSpectrum(summary *Summary, at int, data Data, seed kernel.Matrix) {
	if v.Variance && !v.isSmall() {
		p := Posterior{Summary: *summary}
		v.addEigenpairs(&p, at, data, seed)
		*summary = p.Summary
		return
	}
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	var ok bool
	if v.isSmall() {
		ok = v.addSmallSpectrum(summary, at, data)
	} else {
		var values []float64
		values, _, ok = v.eigenpairs(at, data, seed, false)
		summary.EigenvalueTerm = eigenvalueTerm(values)
	}
	if !ok {
		summary.Stop, summary.Err = Failed, errHessian
	}
}

// addSmallSpectrum needs no eigenvalues: with I + H = LLᵀ, their term is
// ½ (log det LLᵀ + ‖L⁻¹‖² − n).
func (v *Inverter) addSmallSpectrum(summary *Summary, at int, data Data) bool {
	s := &v.spectral
	v.project(at, data, v.identity())
	if !s.dense.factorShifted(s.gram) {
		return false
	}
	root := s.dense.inverseRoot()
	summary.EigenvalueTerm = s.dense.halfLogDet() + (kernel.Dot(root.Data, root.Data)-float64(root.Rows))/2
	if v.Variance {
		if s.weight.Rows == 0 {
			s.weight = kernel.NewMatrix(root.Rows, root.Rows)
			WeighVariance(v.model, v.identity(), s.weight)
		}
		summary.VarianceReduction = s.dense.varianceReduction(s.weight, s.gram)
	}
	return true
}

// eigenpairs returns the leading eigenpairs of H = JᵀJ. For a large model it
// makes one pass of a randomized method over the rows Q of seed: U is JQᵀ made
// orthonormal, and H ≈ (JᵀU)(JᵀU)ᵀ, the Nyström approximation. A pass that
// starts from the result of another is far more accurate.
func (v *Inverter) eigenpairs(at int, data Data, seed kernel.Matrix, wantVectors bool) (values []float64, vectors kernel.Matrix, ok bool) {
	s := &v.spectral
	if v.isSmall() {
		v.project(at, data, v.identity())
		return symmetricEigen(s.gram)
	}
	seed = v.oversampled(seed, wantVectors)
	images := v.project(at, data, seed)
	const tiny = 1e-20 // for a direction that has no image
	if !s.dense.factor(s.gram, tiny, gramShift) {
		return nil, kernel.Matrix{}, false
	}
	root := s.dense.inverseRoot()
	s.images.Reshape(seed.Rows, v.dims.Outputs)
	for _, o := range data {
		kernel.Mul(s.images, root, images[o.Day])
		images[o.Day].CopyFrom(s.images)
	}
	s.products.Reshape(seed.Rows, v.dims.Parameters)
	v.solver.Adjoint(at, images, s.products)
	kernel.MulT(s.gram, s.products, s.products)
	values, rotation, ok := symmetricEigen(s.gram)
	if !ok {
		return nil, kernel.Matrix{}, false
	}
	if wantVectors {
		vectors = kernel.NewMatrix(v.Rank, v.dims.Parameters)
		kernel.Mul(vectors, rotation.RowRange(0, v.Rank), s.products)
		Orthonormalize(vectors)
	}
	return values[:v.Rank], vectors, true
}

// oversampled adds random rows to seed. A full seed serves as it is when only
// eigenvalues are wanted, since the last ones hardly count in a gain.
func (v *Inverter) oversampled(seed kernel.Matrix, wantVectors bool) kernel.Matrix {
	if seed.Rows >= v.Rank && !wantVectors {
		return seed
	}
	rows := kernel.NewMatrix(v.Rank+oversampling, v.dims.Parameters)
	kept := min(seed.Rows, rows.Rows)
	rows.RowRange(0, kept).CopyFrom(seed)
	FillNormal(NewStream(0, uint64(kept)), rows.RowRange(kept, rows.Rows).Data)
	return rows
}

// project returns JQᵀ for the rows Q of directions, and leaves QHQᵀ in the
// Gram matrix of the workspace.
func (v *Inverter) project(at int, data Data, directions kernel.Matrix) Series {
	images := v.outputs.shaped(v.dims, directions.Rows, data)
	v.solver.Tangent(at, directions, images)
	for row := range directions.Rows {
		data.mask(images, row)
	}
	gram := &v.spectral.gram
	gram.Reshape(directions.Rows, directions.Rows)
	gram.Clear()
	for _, o := range data {
		kernel.AddMulT(*gram, images[o.Day], images[o.Day])
	}
	return images
}

func (v *Inverter) identity() kernel.Matrix {
	if v.spectral.identity.Rows == 0 {
		v.spectral.identity = kernel.Identity(v.dims.Parameters)
	}
	return v.spectral.identity
}
