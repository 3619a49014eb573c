package noise

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// flattest is the least factor. A field that is flat where scans have seen it need not be so elsewhere.
const flattest = 0.01

// FieldFactor returns the factor on a field's prior variance that some data call for, to two
// digits, given their log density under each factor. It is the posterior mean, if the field's deviation
// is the size of a Gaussian number. That prior has the mean 1, and allows a field that is nearly flat.
func FieldFactor(evidence func(factor float64) float64) float64 {
	const least, most, count = 1e-4, 100, 70
	factors, weights := floats.LogSpan(make([]float64, count), least, most), make([]float64, count)
	for i, factor := range factors {
		weights[i] = evidence(factor) + (math.Log(factor)-factor)/2
	}
	total, mean := floats.LogSumExp(weights), 0.0
	for i, factor := range factors {
		mean += factor * math.Exp(weights[i]-total)
	}
	return rounded(max(mean, flattest))
}
