package laplace

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// Observation is what was measured on one day.
type Observation struct {
	Day     int
	Outputs []int     // those that were measured, ascending; nil means all
	Values  []float32 // one for every output of the model, measured or not
}

// Mask zeroes those of a day's outputs that were not measured.
func (o Observation) Mask(outputs []float32) {
	if o.Outputs == nil {
		return
	}
	next := 0
	for _, output := range o.Outputs {
		if output > next {
			clear(outputs[next:output])
		}
		next = output + 1
	}
	clear(outputs[next:])
}

// maskPlanes is Mask for each plane of a day's outputs.
func (o Observation) maskPlanes(dims Dims, outputs []float32) {
	for first := 0; first < len(outputs); first += dims.Sensors() {
		o.Mask(outputs[first:][:dims.Sensors()])
	}
}

// Data are the observations of one subject, in order of their days. A day may have several.
type Data []Observation

// onDays returns data without values that measure everything on some days.
func onDays(days []int) Data {
	data := make(Data, len(days))
	for i, day := range days {
		data[i].Day = day
	}
	return data
}

// Days returns the days of the observations.
func (d Data) Days() []int {
	days := make([]int, len(d))
	for i, o := range d {
		days[i] = o.Day
	}
	return days
}

// Count returns the number of measured values.
func (d Data) Count() int {
	count := 0
	for _, o := range d {
		if o.Outputs == nil {
			count += len(o.Values)
		}
		count += len(o.Outputs)
	}
	return count
}

func (d Data) on(day int) (Observation, bool) {
	if i := slices.IndexFunc(d, func(o Observation) bool { return o.Day == day }); i >= 0 {
		return d[i], true
	}
	return Observation{}, false
}

// mask zeroes, in one row of a series, all that was not measured, and weighs what was
// measured more than once.
func (d Data) mask(dims Dims, series Series, row int) {
	for day, outputs := range series {
		if outputs.Rows == 0 {
			continue
		}
		if o, observed := d.on(day); !observed {
			clear(outputs.Row(row))
		} else if !d.hasRepeats() {
			o.maskPlanes(dims, outputs.Row(row))
		}
	}
	d.weighRepeats(dims, series, row)
}

// seriesBuffer lends series of any shape from one allocation.
type seriesBuffer struct {
	series Series
	values kernel.Matrix
}

// shaped returns a series of unspecified values with rows on each day on which
// any of the problems has an observation. It ends the use of the last one.
func (b *seriesBuffer) shaped(dims Dims, rows int, problems ...Data) Series {
	b.series = slices.Grow(b.series[:0], dims.Days)[:dims.Days]
	clear(b.series)
	days := 0
	for _, data := range problems {
		for _, o := range data {
			if b.series[o.Day].Rows == 0 {
				b.series[o.Day].Rows = rows
				days++
			}
		}
	}
	b.values.Reshape(days*rows, dims.Outputs)
	next := 0
	for day := range b.series {
		if b.series[day].Rows > 0 {
			b.series[day] = b.values.RowRange(next, next+rows)
			next += rows
		}
	}
	return b.series
}
