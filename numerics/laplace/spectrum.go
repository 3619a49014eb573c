package laplace

import "github.com/sboed/sboed/numerics/kernel"

const (
	// gramShift, relative to the diagonal, outweighs float32 rounding in a Gram
	// matrix, so that dependent rows do not break its factorisation.
	gramShift = 1e-5
	// borrowedShare of an eigenvalue term may come from the sketch's smallest
	// eigenvalues, which differ from those at the MAP point by a fraction of that.
	borrowedShare = 0.01
	// negligible is an eigenvalue that adds nothing to their term.
	negligible = 0.01
)

// addEigenpairs completes a posterior whose MAP point is point number at of the
// solver, and near the sketch's.
func (v *eigensolver) addEigenpairs(p *Posterior, at int, data Data, sketch *Sketch) {
	var c curvature
	var ok bool
	if v.isSmall() {
		c, ok = v.wholeCurvature(at, data)
	} else {
		seed := kernel.NewMatrix(max(wholeBlocks(v.Rank), sketch.Basis.Rows), v.dims.Parameters)
		seed.RowRange(0, sketch.Basis.Rows).CopyFrom(sketch.Basis)
		FillNormal(NewStream(0), seed.RowRange(sketch.Basis.Rows, seed.Rows).Data)
		c, ok = v.nystrom(at, data, seed, v.Rank)
	}
	if !ok {
		p.Stop, p.Err = Failed, errHessian
		return
	}
	v.complete(p, c)
}

// addSpectrum is addEigenpairs for a summary, by the cheapest route.
func (v *eigensolver) addSpectrum(summary *Summary, at int, data Data, sketch *Sketch) {
	ok := true
	switch {
	case v.isSmall():
		ok = v.addSmallSpectrum(summary, at, data, sketch)
	case v.Variance:
		p := Posterior{Summary: *summary}
		v.addEigenpairs(&p, at, data, sketch)
		*summary = p.Summary
	default:
		ok = v.addLeadingSpectrum(summary, at, data, sketch)
	}
	if !ok {
		summary.Stop, summary.Err = Failed, errHessian
	}
}

// addSmallSpectrum needs no eigenvalues: with I + H = LLᵀ, their term is
// ½ (log det LLᵀ + ‖L⁻¹‖² − n). With more parameters than the rank, it leaves out
// the directions that no day informs.
func (v *eigensolver) addSmallSpectrum(summary *Summary, at int, data Data, sketch *Sketch) bool {
	s, directions := &v.spectral, v.identity()
	if rows := wholeBlocks(max(countAbove(sketch.Eigenvalues, negligible), 1)); !v.Variance && max(v.Rank, rows) < v.dims.Parameters {
		directions = sketch.Basis.RowRange(0, rows)
	}
	v.project(at, data, directions)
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

// addLeadingSpectrum solves only for the eigenvalues that count, since a small λ
// adds λ²/4 to their term. The sketch tells which those are, and gives the others.
func (v *eigensolver) addLeadingSpectrum(summary *Summary, at int, data Data, sketch *Sketch) bool {
	s, size := &v.spectral, sketch.Basis.Rows
	s.gram.Reshape(size, size)
	sketch.sumHessians(s.gram, data, &s.products)
	values, rotation, ok := symmetricEigen(s.gram)
	if !ok {
		return false
	}
	values = values[:min(v.Rank, size)]
	rows := block
	for rows < len(values) && eigenvalueTerm(values[rows:]) > borrowedShare*eigenvalueTerm(values) {
		rows += block
	}
	s.seed.Reshape(rows, v.dims.Parameters)
	kernel.Mul(s.seed, rotation.RowRange(0, rows), sketch.Basis)
	c, ok := v.nystrom(at, data, s.seed, 0)
	copy(values, c.values)
	summary.EigenvalueTerm = eigenvalueTerm(values)
	return ok
}

// nystrom returns eigenvalues of H = JᵀJ, and the first count eigenvectors, from
// rows Q near those: with U = JQᵀ made orthonormal, H ≈ (JᵀU)(JᵀU)ᵀ.
func (v *eigensolver) nystrom(at int, data Data, seed kernel.Matrix, count int) (curvature, bool) {
	s, images := &v.spectral, v.project(at, data, seed)
	const tiny = 1e-20 // for a direction that has no image
	if !s.dense.factor(s.gram, tiny, gramShift) {
		return curvature{}, false
	}
	root := s.dense.inverseRoot()
	s.images.Reshape(seed.Rows, v.dims.Outputs)
	for _, day := range data.distinctDays() {
		kernel.Mul(s.images, root, images[day])
		images[day].CopyFrom(s.images)
	}
	s.products.Reshape(seed.Rows, v.dims.Parameters)
	v.solver.Adjoint(at, data.forAdjoint(v.dims, images), s.products)
	kernel.MulT(s.gram, s.products, s.products)
	values, rotation, ok := symmetricEigen(s.gram)
	if !ok {
		return curvature{}, false
	}
	vectors := kernel.NewMatrix(count, v.dims.Parameters)
	kernel.Mul(vectors, rotation.RowRange(0, count), s.products)
	Orthonormalize(vectors)
	return curvature{values, vectors}, true
}
