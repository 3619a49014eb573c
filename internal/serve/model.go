package serve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/kernel"
)

// model is an offer in one configuration. Its input is the experiment's parameter.
type model struct {
	Offer
	config
	solvers *solvers
}

// perDay returns the number of outputs.
func (m model) perDay() int {
	if m.SensorVariances != nil {
		return len(m.SensorVariances)
	}
	return m.View.Experiment.Dims().Outputs
}

func (m model) Shape() umbridge.Shape {
	outputs := slices.Repeat([]int{m.perDay()}, len(m.Days))
	if m.Joined {
		outputs = []int{m.perDay() * len(m.Days)}
	}
	return umbridge.Shape{
		Inputs: []int{len(m.View.Experiment.PriorMean()) - m.solvers.noise}, Outputs: outputs,
		Support: umbridge.Support{Evaluate: true, Gradient: true, ApplyJacobian: true},
	}
}

// daysOf returns those of an output vector.
func (m model) daysOf(output int) []int {
	if m.Joined {
		return m.Days
	}
	return m.Days[output : output+1]
}

func (m model) Evaluate(input []float64) (outputs [][]float64, err error) {
	err = m.solvers.at(input, func(s *solver) {
		for _, day := range m.Days {
			y := m.View.ExpandOutput(day, s.outputs[day].Row(0))
			if m.Whitened || m.SensorVariances != nil {
				outputs = append(outputs, m.show(y))
			} else {
				outputs = append(outputs, m.View.Experiment.Colour(day, y))
			}
		}
	})
	if m.Joined {
		outputs = [][]float64{slices.Concat(outputs...)}
	}
	return outputs, err
}

func (m model) ApplyJacobian(output int, input, direction []float64) (change []float64, err error) {
	var size float64
	err = m.solvers.at(input, func(s *solver) {
		size, direction = normalised(s.overSlopes(slices.Concat(direction, make([]float64, m.solvers.noise))))
		z := m.View.ReduceParameter(m.View.Experiment.FieldToParameter(direction))
		changes := s.dims.NewSeries(1, m.daysOf(output))
		s.Tangent(0, kernel.View(1, len(z), z), changes)
		for _, day := range m.daysOf(output) {
			y := changes[day]
			if surrogate := m.View.Surrogate; surrogate != nil {
				y = kernel.NewMatrix(1, surrogate.OutputBasis().Cols)
				kernel.Mul(y, changes[day], surrogate.OutputBasis())
			}
			change = append(change, m.timesSlopes(s, day, m.show(y.Row(0)))...)
		}
	})
	floats.Scale(size, change)
	return change, err
}

func (m model) Gradient(output int, input, weights []float64) (gradient []float64, err error) {
	var size float64
	err = m.solvers.at(input, func(s *solver) {
		weights = slices.Clone(weights)
		for i, day := range m.daysOf(output) {
			m.timesSlopes(s, day, weights[i*m.perDay():][:m.perDay()])
		}
		size, weights = normalised(weights)
		series := s.dims.NewSeries(1, m.daysOf(output))
		for i, day := range m.daysOf(output) {
			w := m.showTransposed(weights[i*m.perDay():][:m.perDay()])
			if surrogate := m.View.Surrogate; surrogate != nil {
				kernel.MulT(series[day], kernel.View(1, len(w), w), surrogate.OutputBasis())
			} else {
				copy(series[day].Row(0), w)
			}
		}
		g := kernel.NewMatrix(1, s.dims.Parameters)
		s.Adjoint(0, series, g)
		if surrogate := m.View.Surrogate; surrogate != nil {
			g.Data = surrogate.ExpandParameter(g.Data)
		}
		gradient = s.overSlopes(m.View.Experiment.ParameterGradient(g.Data))[:len(input)]
	})
	floats.Scale(size, gradient)
	return gradient, err
}

// normalised returns x as size·unit, so that float32 holds it whatever its scale.
func normalised(x []float64) (size float64, unit []float64) {
	if size = floats.Norm(x, math.Inf(1)); size == 0 {
		return 0, x
	}
	return size, each.Map(x, func(value float64) float64 { return value / size })
}

// show is the linear part of the map from the experiment's whitened output to the client's.
func (m model) show(y []float32) []float64 {
	switch {
	case m.SensorVariances != nil:
		return m.timesNoise(each.Convert[float64](m.View.Likelihood().Read(y)))
	case m.Whitened:
		return each.Convert[float64](y)
	}
	return m.View.Experiment.OutputToField(y)
}

func (m model) showTransposed(weights []float64) []float32 {
	switch {
	case m.SensorVariances != nil:
		rows := m.View.Likelihood().Rows
		w := kernel.NewMatrix(1, rows.Cols)
		kernel.Mul(w, kernel.View(1, rows.Rows, each.Convert[float32](m.timesNoise(weights))), rows)
		return w.Data
	case m.Whitened:
		return each.Convert[float32](weights)
	}
	return m.View.Experiment.OutputGradient(weights)
}

// timesSlopes overwrites a value for each of a day's outputs, where the rest of that map is not linear.
func (m model) timesSlopes(s *solver, day int, values []float64) []float64 {
	if warped, ok := m.View.Experiment.(experiment.Warped); ok && !m.Whitened {
		floats.Mul(values, warped.ColourSlopes(day, m.View.ExpandOutput(day, s.outputs[day].Row(0))))
	}
	return values
}

// timesNoise overwrites a value for each sensor, unless outputs are whitened.
func (m model) timesNoise(values []float64) []float64 {
	for i := 0; i < len(values) && !m.Whitened; i++ {
		values[i] *= math.Sqrt(m.SensorVariances[i])
	}
	return values
}
