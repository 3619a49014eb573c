package laplace

import (
	"math/rand/v2"

	"github.com/sboed/sboed/numerics/kernel"
)

// Likelihood gives the chance of a measurement, given a model's outputs. With
// the model's derivative J, the gradient of half the misfit is Jᵀ·residuals, and the
// Fisher information is JᵀJ. It is safe for concurrent use.
type Likelihood interface {
	// Misfit returns −2 log p(o.Values | outputs) over the outputs that o measured, up
	// to a term that depends on the values alone. It overwrites outputs with the residuals.
	Misfit(o Observation, outputs []float32) float64
	// Draw overwrites a day's outputs with the values of a simulated measurement.
	Draw(day int, outputs []float32, rng *rand.Rand)
}

// Gaussian is the likelihood of noise that is N(0, I).
type Gaussian struct{}

// Misfit returns ‖outputs − values‖², and leaves that difference.
func (Gaussian) Misfit(o Observation, outputs []float32) float64 {
	kernel.Axpy(-1, o.Values, outputs)
	o.Mask(outputs)
	return kernel.Dot(outputs, outputs)
}

// Draw adds the noise.
func (Gaussian) Draw(_ int, outputs []float32, rng *rand.Rand) {
	for i := range outputs {
		outputs[i] += float32(rng.NormFloat64())
	}
}

// LikelihoodOf returns the link of a model from [WithLink], and else [Gaussian].
func LikelihoodOf(model Model) Likelihood {
	if l, ok := model.(*linked); ok {
		return l.link
	}
	return Gaussian{}
}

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
