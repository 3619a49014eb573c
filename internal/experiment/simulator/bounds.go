package simulator

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
)

// farthest is the z of a value on its bound. Beyond it, float64 holds no chance that is left.
const farthest = 8

// bounded is the prior of one unknown: N(mean, std²) between two bounds that enclose that
// mean, or uniform if std is infinite. It is the quantile at Φ(z) of a standard normal z.
// The linear maps of the experiment see median + spread·z, which has the same variance.
type bounded struct {
	mean, std, low, high float64
	median, spread       float64
}

// boundsOf has nil for an unknown without bounds, and is nil if none has any.
func boundsOf(p *wire.Prior) (all []*bounded) {
	const flat = 1e-4 // of std: a Gaussian then varies by less than 1e-8
	for i, low := range p.GetLow() {
		b := &bounded{mean: p.GetMean()[i], std: p.GetStd()[i], low: low, high: p.GetHigh()[i]}
		if math.IsInf(b.low, -1) && math.IsInf(b.high, 1) {
			all = append(all, nil)
			continue
		}
		if b.high-b.low < flat*b.std {
			b.std = math.Inf(1)
		}
		value := func(z float64) float64 { x, _ := b.at(z); return x }
		_, b.spread = experiment.Moments(value)
		b.median, all = value(0), append(all, b)
	}
	return all
}

// tails returns the chances that the Gaussian has below low and above high.
func (b *bounded) tails() (below, above float64) {
	return distuv.UnitNormal.CDF((b.low - b.mean) / b.std), distuv.UnitNormal.CDF((b.mean - b.high) / b.std)
}

// at returns the value at z, and its derivative. Each half is taken from its own end.
func (b *bounded) at(z float64) (x, slope float64) {
	const underflow = 37
	normal := distuv.UnitNormal
	z = min(max(z, -underflow), underflow)
	if width := b.high - b.low; math.IsInf(b.std, 1) && z < 0 {
		return b.low + width*normal.CDF(z), width * normal.Prob(z)
	} else if math.IsInf(b.std, 1) {
		return b.high - width*normal.CDF(-z), width * normal.Prob(z)
	}
	below, above := b.tails()
	mass := 1 - below - above
	y := normal.Quantile(min(below+mass*normal.CDF(z), 1))
	if y > 0 {
		y = -normal.Quantile(above + mass*normal.CDF(-z))
	}
	return min(max(b.mean+b.std*y, b.low), b.high), b.std * mass * math.Exp((y*y-z*z)/2)
}

// warp is at, for median + spread·z.
func (b *bounded) warp(linear float64) (x, slope float64) {
	x, slope = b.at((linear - b.median) / b.spread)
	return x, slope / b.spread
}

// unwarp undoes warp.
func (b *bounded) unwarp(x float64) float64 {
	normal := distuv.UnitNormal
	lower, upper := x-b.low, b.high-x // in proportion to the chances on either side
	if !math.IsInf(b.std, 1) {
		below, above := b.tails()
		lower, upper = normal.CDF((x-b.mean)/b.std)-below, normal.CDF((b.mean-x)/b.std)-above
	}
	z := max(normal.Quantile(max(min(lower, upper), 0)/(lower+upper)), -farthest)
	return b.median + b.spread*math.Copysign(z, lower-upper)
}
