package experiment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/laplace"
)

// Parameter returns the values of the unknowns at a whitened z.
func Parameter(e Experiment, z []float32) []float64 {
	parameter := e.PriorMean()
	floats.Add(parameter, e.ParameterToField(z))
	return parameter
}

// Whitened undoes Parameter. Values that are left off the end are at their means.
func Whitened(e Experiment, parameter []float64) []float32 {
	deviation := e.PriorMean()
	given := deviation[:len(parameter)]
	floats.SubTo(given, parameter, given)
	clear(deviation[len(parameter):])
	return e.FieldToParameter(deviation)
}

// Deviations returns √(prior variance − Σ λ/(1+λ)·w²) at each node of the
// unknown field, where each w is an eigenvector in the user's coordinates.
func Deviations(e Experiment, priorVariance []float64, p *laplace.Posterior) []float64 {
	left := slices.Clone(priorVariance)
	for j, value := range p.Eigenvalues {
		for i, w := range e.ParameterToField(p.Eigenvectors.Row(j))[:len(left)] {
			left[i] = max(left[i]-value/(1+value)*w*w, 0)
		}
	}
	for i, variance := range left {
		left[i] = math.Sqrt(variance)
	}
	return left
}
