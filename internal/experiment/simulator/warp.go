package simulator

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/umbridge"
)

// Bounds warp the server's input, and a noise that is not plainly Gaussian its outputs.
// The rest of the package works between the two warps, where the prior is Gaussian and the
// noise of one size, and calls the server through the functions of this file.

// Warp is that of [experiment.Warped].
func (s *simulator) Warp(linear []float64) (parameter, slopes []float64) {
	parameter, slopes = slices.Clone(linear), slices.Repeat([]float64{1}, len(linear))
	for i, b := range s.bounds {
		if b != nil {
			parameter[i], slopes[i] = b.warp(linear[i])
		}
	}
	return parameter, slopes
}

// Unwarp is that of [experiment.Warped].
func (s *simulator) Unwarp(parameter []float64) (linear []float64, err error) {
	linear = slices.Clone(parameter)
	for i, b := range s.bounds {
		if b == nil {
			continue
		}
		if linear[i] = b.unwarp(parameter[i]); parameter[i] < b.low || parameter[i] > b.high {
			err = fmt.Errorf("value number %d is %g, outside the prior's bounds of %g and %g", i+1, parameter[i], b.low, b.high)
		}
	}
	return linear, err
}

// ColourSlopes is that of [experiment.Warped].
func (s *simulator) ColourSlopes(day int, output []float32) []float64 {
	levels, slopes := s.levelsOf(day, output), slices.Repeat([]float64{1}, len(output))
	for i, scale := range s.scales {
		slopes[i] = scale.OutputSlope(levels[i])
	}
	return slopes
}

// input returns the server's.
func (s *simulator) input(linear []float64) []float64 {
	parameter, _ := s.Warp(linear)
	return parameter[:s.inputs]
}

// levelled overwrites the outputs of some days with their levels. A further output may follow.
func (s *simulator) levelled(outputs []float64, days int) []float64 {
	for i := range min(len(outputs), days*len(s.scales)) {
		outputs[i] = s.scales[i%len(s.scales)].Level(outputs[i])
	}
	return outputs
}

// evaluate returns a flat vector of levels.
func (l *loan) evaluate(linear []float64) ([]float64, error) {
	outputs, err := l.call(umbridge.Evaluate, l.evaluation(l.input(linear)))
	return l.levelled(outputs, l.days()), err
}

// timesLevelSlopes multiplies a part's values by the derivatives of its levels at a point.
func (p *point) timesLevelSlopes(part int, values []float64) {
	for i := 0; i < len(p.scales) && part < p.days(); i++ {
		values[i] *= p.scales[i].Slope(p.scales[i].Output(p.share(p.outputs, part)[i]))
	}
}

// gradient asks for that of one of the server's vectors, and returns it by the linear parameter.
func (s *simulator) gradient(vector int, linear, weights []float64) question {
	return func(ctx context.Context, m *umbridge.Remote) ([]float64, error) {
		parameter, slopes := s.Warp(linear)
		g, err := m.Gradient(ctx, vector, parameter[:s.inputs], weights)
		if err != nil {
			return nil, err
		}
		return floats.MulTo(slopes, slopes, append(g, make([]float64, len(linear)-len(g))...)), nil
	}
}

// applyJacobian takes a direction of the linear parameter.
func (s *simulator) applyJacobian(vector int, linear, direction []float64) question {
	return func(ctx context.Context, m *umbridge.Remote) ([]float64, error) {
		parameter, slopes := s.Warp(linear)
		return m.ApplyJacobian(ctx, vector, parameter[:s.inputs], floats.MulTo(slopes, slopes, direction)[:s.inputs])
	}
}
