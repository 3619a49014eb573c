package design

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Mean is a Monte Carlo estimate.
type Mean struct {
	Value, StdErr float64
}

// MeanOf returns the mean of independent values. One value has no standard
// error, and none has no mean: both are then zero.
func MeanOf(values []float64) Mean {
	switch len(values) {
	case 0:
		return Mean{}
	case 1:
		return Mean{Value: values[0]}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Mean{Value: mean, StdErr: deviation / math.Sqrt(float64(len(values)))}
}

// plus takes the two errors as independent.
func (m Mean) plus(other Mean) Mean {
	return Mean{Value: m.Value + other.Value, StdErr: math.Hypot(m.StdErr, other.StdErr)}
}

// corrected estimates the mean of x + d, where d is known on the first samples
// only: var = var(x)/N + var(d)/n + 2·cov(x, d)/N.
func corrected(x, d []float64) Mean {
	all, some := MeanOf(x), MeanOf(d)
	variance := all.StdErr*all.StdErr + some.StdErr*some.StdErr
	if len(d) > 1 {
		// With few samples the estimate of the last term can outweigh the others.
		variance = max(variance+2*stat.Covariance(x[:len(d)], d, nil)/float64(len(x)), some.StdErr*some.StdErr)
	}
	return Mean{Value: all.Value + some.Value, StdErr: math.Sqrt(variance)}
}

// excess returns a − b on the samples that both have.
func excess(a, b []float64) []float64 {
	common := min(len(a), len(b))
	return floats.SubTo(make([]float64, common), a[:common], b[:common])
}
