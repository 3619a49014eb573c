// Package readings is the likelihood of independent readings whose noise is more than
// a known Gaussian: it grows with the output, is log-normal or that of a count, has an
// unknown size, or hides what lies below a limit of detection.
package readings

import "math"

// Distribution is that of a reading, given the model's output μ.
type Distribution string

// With the deviation σ and the share s of a [Scale], a reading is
const (
	Gaussian  Distribution = "gaussian"  // N(μ, σ² + s²μ²)
	Lognormal Distribution = "lognormal" // exp N(log μ, σ²)
	Poisson   Distribution = "poisson"   // a count of variance μ + s²μ²: negative binomial, unless s is 0
)

// tiny stands for 0 where a logarithm is taken.
const tiny = 1e-30

// Scale is the one on which an output's noise has a deviation of about 1 at every
// level: t = ∫ dμ/width(μ). On it, float32 and a surrogate lose nothing that a reading
// could show, however many powers of ten the output spans.
type Scale struct {
	Distribution     Distribution
	Deviation, Share float64
}

// IsLinear reports whether t = μ/σ.
func (s Scale) IsLinear() bool { return s.Distribution == Gaussian && s.Share == 0 }

// floor is the deviation at an output of 0.
func (s Scale) floor() float64 { return max(s.Deviation, tiny) }

// Level returns t for an output or a reading. Where those cannot be negative, one that is counts as 0.
func (s Scale) Level(mu float64) float64 {
	switch s.Distribution {
	case Lognormal:
		return math.Log(max(mu, tiny)) / s.Deviation
	case Poisson:
		return 2 * s.shrunk(math.Sqrt(max(mu, 0)))
	default:
		return s.shrunk(mu / s.floor())
	}
}

// Output undoes Level.
func (s Scale) Output(t float64) float64 {
	switch s.Distribution {
	case Lognormal:
		return math.Exp(t * s.Deviation)
	case Poisson:
		root := s.stretched(t / 2)
		return root * root
	default:
		return s.floor() * s.stretched(t)
	}
}

// Width returns dμ/dt at an output.
func (s Scale) Width(mu float64) float64 {
	switch s.Distribution {
	case Lognormal:
		return mu * s.Deviation
	case Poisson:
		return math.Sqrt(mu * (1 + s.Share*s.Share*mu))
	default:
		return math.Hypot(s.floor(), s.Share*mu)
	}
}

// Slope returns the derivative of Level.
func (s Scale) Slope(mu float64) float64 {
	if s.Distribution != Gaussian && mu < 2*tiny {
		return 0
	}
	return 1 / s.Width(mu)
}

// OutputSlope returns the derivative of Output. A count's falls where a surrogate's t is negative.
func (s Scale) OutputSlope(t float64) float64 {
	width := s.Width(s.Output(t))
	if s.Distribution == Poisson && t < 0 {
		return -width
	}
	return width
}

func (s Scale) shrunk(x float64) float64 {
	if s.Share == 0 {
		return x
	}
	return math.Asinh(s.Share*x) / s.Share
}

func (s Scale) stretched(x float64) float64 {
	if s.Share == 0 {
		return x
	}
	return math.Sinh(s.Share*x) / s.Share
}
