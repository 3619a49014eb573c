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
	Outputs     [][]float32   // G(Point), on each day that is not left out
	Basis       kernel.Matrix // V: orthonormal rows, the most informed first
	Eigenvalues []float64     // of the Hessian of all days, along V
	Projection
}

// Sketch linearises the model at z, on every day.
func (v *Inverter) Sketch(z []float32) (*Sketch, error) {
	return v.SketchDays(z, v.probe.dims.AllDays())
}

// SketchDays is Sketch for data that keep to some days, which ascend.
func (v *Inverter) SketchDays(z []float32, days []int) (*Sketch, error) {
	return v.sketcher.sketch(z, days)
}

// sketcher makes sketches.
type sketcher struct {
	*eigensolver
	kept imageStore
}

func (v *sketcher) sketch(z []float32, days []int) (*Sketch, error) {
	if v.Goal && v.goal == nil {
		return nil, errNoGoal
	}
	everything, sketch := onDays(days), &Sketch{Point: slices.Clone(z)}
	var err error
	if sketch.Outputs, err = v.predict(z, everything); err != nil {
		return nil, err
	}
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	var gradient []float32
	if v.Goal {
		if gradient = v.goal.gradients(v.dims.Parameters).Data; !isFinite(norm(gradient)) {
			return nil, errGoal
		}
	}
	if v.isSmall() {
		err = v.sketchWhole(sketch, everything)
	} else {
		err = v.sketchInSubspace(sketch, everything, gradient)
	}
	if err != nil {
		return nil, err
	}
	basis := sketch.Basis
	if v.Goal {
		sketch.Goal = kernel.NewMatrix(1, basis.Rows)
		kernel.MulT(sketch.Goal, asRow(gradient), basis)
	}
	if v.Variance {
		weighted := kernel.NewMatrix(basis.Rows, basis.Cols)
		WeighVariance(v.model, basis, weighted)
		sketch.Weight = kernel.NewMatrix(basis.Rows, basis.Rows)
		kernel.MulT(sketch.Weight, basis, weighted)
	}
	return sketch, nil
}

// sketchWhole keeps every direction of a small model.
func (v *sketcher) sketchWhole(sketch *Sketch, days Data) error {
	images := v.project(0, days, v.identity())
	values, rotation, ok := symmetricEigen(v.spectral.gram)
	if !ok {
		return errHessian
	}
	sketch.Eigenvalues, sketch.Basis = values, rotation
	sketch.Projection = v.newProjection(days, rotation, images)
	// Squaring the images after they are turned keeps the digits of small eigenvalues.
	turned := &v.spectral.images
	turned.Reshape(rotation.Rows, v.dims.Outputs)
	for _, o := range days {
		kernel.Mul(*turned, rotation, images[o.Day])
		kernel.MulT(sketch.Hessians[o.Day], *turned, *turned)
	}
	return nil
}

// newProjection returns a projection on the rows RQ whose Hessians are still
// zero, given the images J_kQᵀ.
func (v *sketcher) newProjection(days Data, rotation kernel.Matrix, images Series) Projection {
	size, p := rotation.Rows, Projection{Hessians: make([]kernel.Matrix, v.dims.Days)}
	for _, o := range days {
		p.Hessians[o.Day] = kernel.NewMatrix(size, size)
	}
	if v.Selective {
		p.Jacobians = make([]kernel.Matrix, v.dims.Days)
		transposed := kernel.NewMatrix(size, size)
		kernel.Transpose(transposed, rotation)
		for _, o := range days {
			sensors, planes := v.dims.Sensors(), max(v.dims.Planes, 1)
			p.Jacobians[o.Day] = kernel.NewMatrix(sensors, planes*size)
			for k := range planes {
				kernel.TMul(p.Jacobians[o.Day].ColRange(k*size, (k+1)*size), images[o.Day].RowRange(0, size).ColRange(k*sensors, (k+1)*sensors), transposed)
			}
		}
	}
	return p
}
