package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Projection is the part of a sketch whose size does not grow with the model.
type Projection struct {
	Hessians  []kernel.Matrix // VJ_kᵀJ_kVᵀ for each day; no rows on a day that is left out
	Jacobians []kernel.Matrix // J_kVᵀ for each day, if Options.Selective is set; the planes of a sensor share its row
	Weight    kernel.Matrix   // VWVᵀ, if Options.Variance is set
	Goal      kernel.Matrix   // one row, Vg, if Options.Goal is set; V then spans the goal's gradient g
}

// sumHessians sets dst to the leading block of the Hessian of what data
// measures. rows is workspace.
func (p *Projection) sumHessians(dst kernel.Matrix, data Data, rows *kernel.Matrix) {
	dst.Clear()
	for _, o := range data {
		if o.Outputs == nil || len(p.Jacobians) == 0 { // without them, a scan with gaps counts as a whole one
			for i := range dst.Rows {
				kernel.Axpy(1, p.Hessians[o.Day].Row(i)[:dst.Cols], dst.Row(i))
			}
			continue
		}
		rows.Reshape(len(o.Outputs), dst.Cols)
		for first := 0; first < p.Jacobians[o.Day].Cols; first += p.Hessians[o.Day].Rows {
			for i, output := range o.Outputs {
				copy(rows.Row(i), p.Jacobians[o.Day].Row(output)[first:])
			}
			kernel.AddTMul(dst, *rows, *rows)
		}
	}
}

// Hessian returns that of what one observation measures.
func (p *Projection) Hessian(o Observation) kernel.Matrix {
	sum := kernel.NewMatrix(p.Hessians[o.Day].Rows, p.Hessians[o.Day].Rows)
	p.sumHessians(sum, Data{o}, new(kernel.Matrix))
	return sum
}

// Linear is what measurements teach about a linear model, whatever their values.
type Linear struct {
	Information       float64 // ½ log det(I + H)
	VarianceReduction float64 // trace W(I − (I + H)⁻¹), if the projection has a Weight
	GoalVariance      float64 // gᵀ(I + H)⁻¹g, if the projection has a Goal
}

// Pricer evaluates projections, in workspace that serves one goroutine. The zero
// Pricer is ready for use.
type Pricer struct {
	hessian, rows kernel.Matrix
	dense         denseSpace
}

// Price returns what measuring as in data would teach. It reads no values.
func (p *Pricer) Price(projection *Projection, data Data) (Linear, error) {
	size := 0
	for _, hessian := range projection.Hessians {
		size = max(size, hessian.Rows)
	}
	p.hessian.Reshape(size, size)
	projection.sumHessians(p.hessian, data, &p.rows)
	if !p.dense.factorShifted(p.hessian) {
		return Linear{}, errHessian
	}
	linear := Linear{Information: p.dense.halfLogDet()}
	if projection.Goal.Rows > 0 {
		linear.GoalVariance = p.dense.inverseForm(projection.Goal.Row(0))
	}
	if projection.Weight.Rows > 0 {
		linear.VarianceReduction = p.dense.varianceReduction(projection.Weight, p.hessian)
	}
	return linear, nil
}

// Invert returns ½ log det(I + hessian), and sets covariance to the inverse of that
// matrix, unless it has no rows.
func (p *Pricer) Invert(hessian, covariance kernel.Matrix) (float64, error) {
	if !p.dense.factorShifted(hessian) {
		return 0, errHessian
	}
	if covariance.Rows > 0 {
		p.dense.inverse(covariance)
	}
	return p.dense.halfLogDet(), nil
}
