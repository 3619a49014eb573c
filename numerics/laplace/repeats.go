package laplace

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// A series has one matrix for each day, however many observations fall on it. An output
// that is measured k times adds k times to the Hessian, so the Gram matrix of images
// needs them weighed by √k, and an adjoint needs them weighed twice.

// hasRepeats reports whether two observations share a day.
func (d Data) hasRepeats() bool {
	for i := 1; i < len(d); i++ {
		if d[i].Day == d[i-1].Day {
			return true
		}
	}
	return false
}

// distinctDays returns each day that is observed once.
func (d Data) distinctDays() []int { return slices.Compact(d.Days()) }

// weighRepeats multiplies one row of a series by the root of how often each output is
// measured. Without repeats, it leaves that to mask.
func (d Data) weighRepeats(dims Dims, series Series, row int) {
	if !d.hasRepeats() {
		return
	}
	for _, day := range d.distinctDays() {
		outputs := series[day].Row(row)
		counts, measured := make([]float32, len(outputs)), make([]float32, len(outputs))
		for _, o := range d {
			if o.Day == day {
				copy(measured, slices.Repeat([]float32{1}, len(outputs)))
				o.maskPlanes(dims, measured)
				kernel.Axpy(1, measured, counts)
			}
		}
		for i, count := range counts {
			outputs[i] *= float32(math.Sqrt(float64(count)))
		}
	}
}

// forAdjoint weighs images that were masked once more, and returns them.
func (d Data) forAdjoint(dims Dims, images Series) Series {
	for row := 0; d.hasRepeats() && row < images[d[0].Day].Rows; row++ {
		d.weighRepeats(dims, images, row)
	}
	return images
}

// sumResiduals is toResidual for data with repeats: each day gets the sum of its observations'.
func (v *probe) sumResiduals(data Data, series Series, row int) (misfit, signal float64) {
	sums := make([][]float32, len(series))
	for _, o := range data {
		outputs := slices.Clone(series[o.Day].Row(row))
		signal += kernel.Dot(outputs, outputs)
		misfit += v.likelihood.Misfit(o, outputs)
		if o.maskPlanes(v.dims, outputs); sums[o.Day] != nil {
			kernel.Axpy(1, sums[o.Day], outputs)
		}
		sums[o.Day] = outputs
	}
	Data(nil).mask(v.dims, series, row)
	for _, o := range data {
		copy(series[o.Day].Row(row), sums[o.Day])
	}
	return misfit, signal
}
