package simulator

import (
	"math"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// noiseDoubt is the prior deviation of an unknown of the noise: with a chance of 95%, the
// noise is within ten times its guess.
const noiseDoubt = math.Ln10 / result.Z95

// withNoise is a prior of some inputs, followed by the unknowns of the noise. Those
// have no part in its variances and its norm.
type withNoise struct {
	prior
	inputs, unknowns int
}

func timesAll[To, From float32 | float64](factor float64, x []From) []To {
	return each.Map(x, func(value From) To { return To(factor * float64(value)) })
}

func (p withNoise) PriorMean() []float64 {
	return slices.Concat(p.prior.PriorMean(), make([]float64, p.unknowns))
}

func (p withNoise) ParameterToField(z []float32) []float64 {
	return slices.Concat(p.prior.ParameterToField(z[:p.inputs]), timesAll[float64](noiseDoubt, z[p.inputs:]))
}

func (p withNoise) FieldGradient(weights []float64) []float32 {
	return slices.Concat(p.prior.FieldGradient(weights[:p.inputs]), timesAll[float32](noiseDoubt, weights[p.inputs:]))
}

func (p withNoise) FieldToParameter(field []float64) []float32 {
	return slices.Concat(p.prior.FieldToParameter(field[:p.inputs]), timesAll[float32](1/noiseDoubt, field[p.inputs:]))
}

func (p withNoise) ParameterGradient(g []float32) []float64 {
	return slices.Concat(p.prior.ParameterGradient(g[:p.inputs]), timesAll[float64](1/noiseDoubt, g[p.inputs:]))
}

func (p withNoise) PosteriorVariance(prior []float64, posterior *laplace.Posterior) []float64 {
	inner := *posterior
	if inner.Eigenvectors.Rows > 0 {
		inner.Eigenvectors = inner.Eigenvectors.ColRange(0, p.inputs)
	}
	return p.prior.PosteriorVariance(prior, &inner)
}

func (p withNoise) WeighVariance(directions, out kernel.Matrix) {
	p.prior.WeighVariance(directions.ColRange(0, p.inputs), out.ColRange(0, p.inputs))
	out.ColRange(p.inputs, out.Cols).Clear()
}

func (p withNoise) Norm(field []float64) float64 { return p.prior.Norm(field[:p.inputs]) }
