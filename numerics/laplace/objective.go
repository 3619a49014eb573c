package laplace

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// Objective evaluates the cost of some data, −log posterior = ½ misfit + ½‖z‖², in
// workspace that serves one goroutine.
type Objective struct {
	probe *probe
	data  Data
}

// Objective returns one that shares the inverter's solver.
func (v *Inverter) Objective(data Data) Objective { return Objective{v.probe, data} }

// Evaluate sets the misfit at each point, and the cost's gradient there unless gradients
// has no rows. It returns why a point has no finite cost; its gradient is then zero.
func (o Objective) Evaluate(points kernel.Matrix, misfits []float64, gradients kernel.Matrix) []error {
	v, failures := o.probe, make([]error, points.Rows)
	for first := 0; first < points.Rows; first += v.dims.Batch {
		end := min(first+v.dims.Batch, points.Rows)
		residuals := v.outputs.shaped(v.dims, end-first, o.data)
		unsolved := v.solver.Forward(points.RowRange(first, end), residuals)
		for i := first; i < end; i++ {
			misfits[i], _ = v.toResidual(o.data, residuals, i-first)
			if failures[i] = failureOf(unsolved, i-first, misfits[i]); failures[i] != nil {
				Data(nil).mask(v.dims, residuals, i-first)
			}
		}
		if gradients.Rows > 0 {
			v.solver.Adjoint(EachPoint, residuals, gradients.RowRange(first, end))
		}
	}
	for i := range gradients.Rows {
		gradient := gradients.Row(i)
		if kernel.Axpy(1, points.Row(i), gradient); failures[i] == nil && !isFinite(norm(gradient)) {
			failures[i] = errNotFinite
		}
		if failures[i] != nil {
			clear(gradient)
		}
	}
	return failures
}

// Turn tells how the model's derivative J turns away from that at a point z. It overwrites
// each direction d with J(z)ᵀ(J(z + d) − J(z))·d, or with zeros where z + d cannot be solved.
func (o Objective) Turn(z []float32, directions kernel.Matrix) {
	v := o.probe
	changes, points := v.dims.NewSeries(directions.Rows, o.data.Days()), kernel.NewMatrix(directions.Rows, directions.Cols)
	points.CopyFrom(directions)
	var unsolved []int
	for first := 0; first < points.Rows; first += v.dims.Batch {
		end := min(first+v.dims.Batch, points.Rows)
		for i := first; i < end; i++ {
			kernel.Axpy(1, z, points.Row(i))
		}
		images := v.outputs.shaped(v.dims, end-first, o.data)
		for i, failure := range v.solver.Forward(points.RowRange(first, end), images) {
			if failure != nil {
				unsolved = append(unsolved, first+i)
			}
		}
		v.solver.Tangent(EachPoint, directions.RowRange(first, end), images)
		for _, day := range o.data.Days() {
			changes[day].RowRange(first, end).CopyFrom(images[day])
		}
	}
	if v.solver.Forward(asRow(z), v.outputs.shaped(v.dims, 1, o.data)) != nil {
		directions.Clear()
		return
	}
	for day, images := range v.image(0, o.data, directions) {
		for i := range images.Rows {
			kernel.Axpy(-1, images.Row(i), changes[day].Row(i))
		}
	}
	for i := range directions.Rows {
		o.data.mask(v.dims, changes, i)
	}
	for _, i := range unsolved {
		Data(nil).mask(v.dims, changes, i)
	}
	v.solver.Adjoint(0, changes, directions)
}

// Curvatures returns aᵀ(I + H)b and bᵀ(I + H)b at each point, for two directions. Both are NaN
// where the model cannot be solved.
func (o Objective) Curvatures(points kernel.Matrix, a, b []float32) (mixed, pure []float64) {
	v := o.probe
	for first := 0; first < points.Rows; first += v.dims.Batch {
		batch := points.RowRange(first, min(first+v.dims.Batch, points.Rows))
		failures := v.solver.Forward(batch, v.outputs.shaped(v.dims, batch.Rows, o.data))
		imagesOf := func(direction []float32, into Series) Series {
			directions := kernel.NewMatrix(batch.Rows, batch.Cols)
			for i := range batch.Rows {
				copy(directions.Row(i), direction)
			}
			v.solver.Tangent(EachPoint, directions, into)
			for i := range batch.Rows {
				o.data.mask(v.dims, into, i)
			}
			return into
		}
		ofA, ofB := imagesOf(a, v.dims.NewSeries(batch.Rows, o.data.Days())), imagesOf(b, v.outputs.shaped(v.dims, batch.Rows, o.data))
		for i := range batch.Rows {
			ab, bb := kernel.Dot(a, b), kernel.Dot(b, b)
			for day, images := range ofB {
				if images.Rows > 0 {
					ab, bb = ab+kernel.Dot(ofA[day].Row(i), images.Row(i)), bb+kernel.Dot(images.Row(i), images.Row(i))
				}
			}
			if failureOf(failures, i, ab+bb) != nil {
				ab, bb = math.NaN(), math.NaN()
			}
			mixed, pure = append(mixed, ab), append(pure, bb)
		}
	}
	return mixed, pure
}
