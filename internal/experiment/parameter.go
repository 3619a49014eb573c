package experiment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/laplace"
)

// Parameter returns the values of the unknowns at a whitened z.
func Parameter(e Experiment, z []float32) []float64 {
	parameter := e.PriorMean()
	floats.Add(parameter, e.ParameterToField(z))
	if warped, ok := e.(Warped); ok {
		parameter, _ = warped.Warp(parameter)
	}
	return parameter
}

// Whitened undoes Parameter. Values that are left off the end are at their means.
func Whitened(e Experiment, parameter []float64) []float32 {
	if warped, ok := e.(Warped); ok && parameter != nil {
		parameter, _ = warped.Unwarp(parameter)
	}
	deviation := e.PriorMean()
	given := deviation[:len(parameter)]
	floats.SubTo(given, parameter, given)
	clear(deviation[len(parameter):])
	return e.FieldToParameter(deviation)
}

// Deviations returns the pointwise standard deviation of the unknown field.
func Deviations(e Experiment, priorVariance []float64, p *laplace.Posterior) []float64 {
	return each.Map(e.PosteriorVariance(priorVariance, p), math.Sqrt)
}
