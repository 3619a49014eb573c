package lano

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// scales describes the training samples. All but inputs have a row for each
// day and a column for each output mode.
type scales struct {
	inputs          kernel.Matrix // one row, which multiplies β
	outputs         kernel.Matrix // multiplies the last layer
	lowest, highest kernel.Matrix
}

// The root mean square of the input scales, and a day's largest output scale
// against its size. Both are small so that the network starts nearly linear.
const inputSize, outputSize = 0.3, 0.55

// scales makes the scale of a mode the square root of its share: at the share
// itself weak modes are learnt too slowly, and without it they disturb the strong.
func (d *Data) scales() scales {
	const weakest = 1e-6 // of the first mode's strength
	shape := d.bases.shape()
	byMode := func() kernel.Matrix { return kernel.NewMatrix(shape.Days, shape.Outputs) }
	s := scales{kernel.NewMatrix(1, shape.Inputs), byMode(), byMode(), byMode()}
	for j, strength := range d.bases.strengths.Data {
		s.inputs.Data[j] = float32(math.Sqrt(weakest + float64(strength)))
	}
	kernel.Scale(float32(inputSize*math.Sqrt(float64(shape.Inputs)/squaredNorm(s.inputs.Data))), s.inputs.Data)

	variances := make([]float64, shape.Outputs)
	for day := range shape.Days {
		clear(variances)
		lowest, highest := s.lowest.Row(day), s.highest.Row(day)
		for _, g := range d.training {
			for j := range variances {
				values := g.values.outputs(day).Row(j)
				variances[j] += squaredNorm(values) / float64(groupSize*len(d.training))
				lowest[j], highest[j] = min(lowest[j], slices.Min(values)), max(highest[j], slices.Max(values))
			}
		}
		total := floats.Sum(variances)
		for j, variance := range variances {
			s.outputs.Row(day)[j] = float32(outputSize * math.Pow(variance*total, 0.25))
		}
	}
	return s
}

// A head's inner units, as multiples of a token's features.
const meanHead, widestHead = 2, 8

// headWidths shares out the units by the fifth root of each day's size. A large
// tumour has a longer front to draw, and its errors count more against the noise.
func (s scales) headWidths(hidden int) []int {
	shares, widths := make([]float64, s.outputs.Rows), make([]int, s.outputs.Rows)
	for day := range shares {
		shares[day] = math.Pow(negligible+float64(slices.Max(s.outputs.Row(day))), 0.2)
	}
	floats.Scale(meanHead*float64(len(shares))/floats.Sum(shares), shares)
	for day, share := range shares {
		widths[day] = roundUp(max(hidden, int(float64(hidden)*min(share, widestHead))-groupSize/2), groupSize)
	}
	return widths
}
