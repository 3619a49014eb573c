package laplace

import (
	"slices"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// Sketch is the model linearised at one point, day by day, in the directions
// that observing everything would inform most. From it, the Hessian of any
// design costs a few sums.
type Sketch struct {
	Point       []float32
	Basis       kernel.Matrix // V: orthonormal rows, the most informed first
	Eigenvalues []float64     // of the Hessian of all days, along V
	Projection
}

// Projection is the part of a sketch whose size does not grow with the model.
type Projection struct {
	Hessians  []kernel.Matrix // VJ_kᵀJ_kVᵀ for each day; no rows on a day that is left out
	Jacobians []kernel.Matrix // J_kVᵀ for each day, if Options.Selective is set
	Weight    kernel.Matrix   // VWVᵀ, if Options.Variance is set
	Goal      kernel.Matrix   // one row, Vg, if Options.Goal is set; V then spans the goal's gradient g
}

// Sketch linearises the model at z, on every day.
func (v *Inverter) Sketch(z []float32) (*Sketch, error) { return v.SketchDays(z, v.dims.AllDays()) }

// SketchDays is Sketch for data that keep to some days, which ascend.
func (v *Inverter) SketchDays(z []float32, days []int) (*Sketch, error) {
	if v.Goal && v.goal == nil {
		return nil, errNoGoal
	}
	everything := make(Data, len(days))
	for i, day := range days {
		everything[i].Day = day
	}
	var outcome [1]Summary
	if v.linearize(asRow(z), []Data{everything}, outcome[:]); outcome[0].Err != nil {
		return nil, outcome[0].Err
	}
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	values, basis, ok := v.eigenpairs(0, everything, kernel.Matrix{}, true)
	if !ok {
		return nil, errHessian
	}
	var goal kernel.Matrix
	if v.Goal {
		gradient := v.goal.gradients(v.dims.Parameters)
		if !isFinite(norm(gradient.Data)) {
			return nil, errGoal
		}
		if basis.Rows < basis.Cols {
			basis = kernel.View(basis.Rows+1, basis.Cols, slices.Concat(basis.Data, gradient.Data))
			Orthonormalize(basis)
		}
		goal = kernel.NewMatrix(1, basis.Rows)
		kernel.MulT(goal, gradient, basis)
	}
	sketch := &Sketch{Point: slices.Clone(z), Basis: basis, Eigenvalues: values, Projection: Projection{Goal: goal}}
	images := v.outputs.shaped(v.dims, basis.Rows, everything)
	v.solver.Tangent(0, basis, images)
	for _, image := range images {
		hessian := kernel.NewMatrix(image.Rows, image.Rows)
		kernel.MulT(hessian, image, image)
		sketch.Hessians = append(sketch.Hessians, hessian)
		if v.Selective {
			jacobian := kernel.NewMatrix(image.Cols, image.Rows)
			kernel.Transpose(jacobian, image)
			sketch.Jacobians = append(sketch.Jacobians, jacobian)
		}
	}
	if v.Variance {
		weighted := kernel.NewMatrix(basis.Rows, basis.Cols)
		WeighVariance(v.model, basis, weighted)
		sketch.Weight = kernel.NewMatrix(basis.Rows, basis.Rows)
		kernel.MulT(sketch.Weight, basis, weighted)
	}
	return sketch, nil
}

// sumHessians sets dst to the leading block of the Hessian of what data
// measures. rows is workspace.
func (p *Projection) sumHessians(dst kernel.Matrix, data Data, rows *kernel.Matrix) {
	dst.Clear()
	for _, o := range data {
		if o.Outputs == nil {
			for i := range dst.Rows {
				kernel.Axpy(1, p.Hessians[o.Day].Row(i)[:dst.Cols], dst.Row(i))
			}
			continue
		}
		rows.Reshape(len(o.Outputs), dst.Cols)
		for i, output := range o.Outputs {
			copy(rows.Row(i), p.Jacobians[o.Day].Row(output))
		}
		kernel.AddTMul(dst, *rows, *rows)
	}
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
