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
