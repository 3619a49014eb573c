package readings

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// leastInformation is the share that a reading far below its limit is taken to keep.
const leastInformation = 1e-4

// bell is a Gaussian or a log-normal reading. Its location and the logarithm of its
// deviation have the Fisher information 1/deviation² and 2, and none in common.
type bell struct {
	sensor
	// Where the noise grows with the output, these are in the user's units. Else they are levels.
	location, deviation float64
}

func (s sensor) bell(t, logNoise float64) bell {
	if s.Share == 0 {
		return bell{s, t, math.Exp(logNoise)}
	}
	mu := s.Output(t)
	return bell{s, mu, math.Exp(logNoise) * s.Width(mu)}
}

// bellSlope also returns the logarithm of the factor on the whole noise, given those on its two parts.
func (s sensor) bellSlope(t, logDeviation, logShare float64) (logNoise float64, d slope) {
	logNoise, d = logDeviation, slope{byDeviation: 1}
	if s.Share > 0 {
		mu, share := s.Output(t), s.Share*math.Exp(logShare)
		width, whole := s.Width(mu), math.Hypot(s.floor()*math.Exp(logDeviation), share*mu)
		logNoise, d.byShare = math.Log(whole/width), (share*mu/whole)*(share*mu/whole)
		d.byState, d.byDeviation = share*share*(mu/whole)*(width/whole), 1-d.byShare
	}
	seen := s.bell(t, float64(float32(logNoise))).seen()
	root := math.Sqrt2 * seen
	return logNoise, slope{seen * math.Exp(-logNoise), root * d.byState, root * d.byDeviation, root * d.byShare}
}

// above returns by how many deviations a level lies above the location.
func (b bell) above(t float64) float64 {
	if b.Share > 0 {
		t = b.Output(t)
	}
	return (t - b.location) / b.deviation
}

// seen returns the root of the share of the information on the location that is left by
// a limit a deviations above it: Φ(−a) + φ(a)(a + φ(a)/Φ(a)).
func (b bell) seen() float64 {
	if !b.hasLimit() {
		return 1
	}
	a := b.above(b.Level(b.limit))
	_, hazard := lowerTail(a)
	return math.Sqrt(max(distuv.UnitNormal.CDF(-a)+distuv.UnitNormal.Prob(a)*(a+hazard), leastInformation))
}

// miss takes the level of a reading, or of the limit that it lay below.
func (b bell) miss(t float64, below bool) miss {
	a, seen := b.above(t), b.seen()
	if below {
		logChance, hazard := lowerTail(a)
		return miss{-2 * logChance, hazard / seen, a * hazard / (math.Sqrt2 * seen)}
	}
	ratio := b.deviation
	if b.Share > 0 {
		ratio /= b.Width(b.Output(t))
	}
	return miss{a*a + 2*math.Log(ratio), -a / seen, (1 - a*a) / (math.Sqrt2 * seen)}
}

// draw returns a level.
func (b bell) draw(rng *rand.Rand) float64 {
	reading := b.location + b.deviation*rng.NormFloat64()
	if b.Share > 0 {
		return b.Level(reading)
	}
	return reading
}

// lowerTail returns log Φ(a) and φ(a)/Φ(a). Far out, Φ(a) ≈ φ(a)(1 − 1/a² + 3/a⁴)/−a.
func lowerTail(a float64) (logChance, hazard float64) {
	const farOut = -30
	if a < farOut {
		hazard = -a / (1 - (1-3/(a*a))/(a*a))
		return distuv.UnitNormal.LogProb(a) - math.Log(hazard), hazard
	}
	chance := distuv.UnitNormal.CDF(a)
	return math.Log(chance), distuv.UnitNormal.Prob(a) / chance
}
