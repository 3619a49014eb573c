package readings

import (
	"math"
	"math/rand/v2"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/laplace"
)

// Link is an [experiment.Link]. Its state has each sensor's level, less the day's centre.
// Its outputs have two planes: that state, and the logarithm of a factor on the noise,
// which for a count is on the share. Its values have two planes as well: the reading on the
// scale of the state, and 1 if it is only known to lie below that.
type Link struct {
	Scales  []Scale
	Centres [][]float64 // by day; nil for zeros
	// Limits are those of detection, in the user's units: nil, or −∞ for a sensor with none.
	Limits []float64
	// The link's own unknowns are the logarithms of factors on the deviation and on
	// the share, in that order, as far as these are set.
	OwnDeviation, OwnShare bool

	logFactor float64 // on both
}

// Planes is 2.
func (Link) Planes() int { return 2 }

// Outputs counts those of both planes.
func (l Link) Outputs() int { return 2 * len(l.Scales) }

// WithNoise leaves the least variance of a count as it is.
func (l Link) WithNoise(factor float64) experiment.Link {
	l.logFactor = math.Log(factor) / 2
	return l
}

// sensor is one on some day.
type sensor struct {
	Scale
	centre, limit float64
}

func (l Link) sensor(day, i int) sensor {
	s := sensor{Scale: l.Scales[i], limit: math.Inf(-1)}
	if l.Centres != nil {
		s.centre = l.Centres[day][i]
	}
	if l.Limits != nil {
		s.limit = l.Limits[i]
	}
	return s
}

// Observe returns a scan's readings as the link takes them.
func (l Link) Observe(day int, scan study.Scan) laplace.Observation {
	o := laplace.Observation{Day: day, Outputs: scan.Sensors, Values: make([]float32, l.Outputs())}
	for k, i := range scan.Sensors {
		s := l.sensor(day, i)
		if o.Values[i] = float32(s.Level(scan.Values[k]) - s.centre); scan.IsBelow(k) {
			o.Values[len(l.Scales)+i] = 1
		}
	}
	return o
}

// factors sorts the link's own unknowns, or their changes.
func (l Link) factors(own []float32) (deviation, share float64) {
	if l.OwnDeviation {
		deviation = float64(own[0])
	}
	if l.OwnShare {
		share = float64(own[len(own)-1])
	}
	return deviation, share
}

// Apply is that of [laplace.Link].
func (l Link) Apply(day int, state, own, outputs []float32) laplace.Slopes {
	deviation, share := l.factors(own)
	all := slopes{l, make([]slope, len(l.Scales))}
	for i := range l.Scales {
		s, logNoise := l.sensor(day, i), share+l.logFactor
		if t := s.centre + float64(state[i]); s.Distribution == Poisson {
			all.each[i] = s.count(t, logNoise).slope()
		} else {
			logNoise, all.each[i] = s.bellSlope(t, deviation+l.logFactor, logNoise)
		}
		outputs[i], outputs[len(l.Scales)+i] = state[i], float32(logNoise)
	}
	return all
}

// Misfit is near χ² where the noise is known: it is 0 for outputs that equal the readings.
func (l Link) Misfit(o laplace.Observation, outputs []float32) (sum float64) {
	n := len(l.Scales)
	add := func(i int) {
		s := l.sensor(o.Day, i)
		t, logNoise, seen := s.centre+float64(outputs[i]), float64(outputs[n+i]), s.centre+float64(o.Values[i])
		var m miss
		if s.Distribution == Poisson {
			m = s.count(t, logNoise).miss(math.Round(s.Output(seen)))
		} else {
			m = s.bell(t, logNoise).miss(seen, o.Values[n+i] != 0)
		}
		sum, outputs[i], outputs[n+i] = sum+m.misfit, float32(m.level), float32(m.noise)
	}
	for _, i := range o.Outputs {
		add(i)
	}
	for i := 0; i < n && o.Outputs == nil; i++ {
		add(i)
	}
	o.Mask(outputs[:n])
	o.Mask(outputs[n:])
	return sum
}

// miss is one reading's share of a misfit, and its residual in each plane.
type miss struct{ misfit, level, noise float64 }

// Draw gives a reading below its sensor's limit as that limit.
func (l Link) Draw(day int, outputs []float32, rng *rand.Rand) {
	n := len(l.Scales)
	for i := range n {
		s := l.sensor(day, i)
		t, logNoise := s.centre+float64(outputs[i]), float64(outputs[n+i])
		if s.Distribution == Poisson {
			t = s.Level(s.count(t, logNoise).draw(rng))
		} else {
			t = s.bell(t, logNoise).draw(rng)
		}
		if outputs[n+i] = 0; s.hasLimit() && t < s.Level(s.limit) {
			t, outputs[n+i] = s.Level(s.limit), 1
		}
		outputs[i] = float32(t - s.centre)
	}
}

func (s sensor) hasLimit() bool { return !math.IsInf(s.limit, -1) }

// slope has the derivatives of a sensor's two outputs, times the roots of their Fisher
// information: that of the level by the state, and those of the noise.
type slope struct{ level, byState, byDeviation, byShare float64 }

type slopes struct {
	link Link
	each []slope
}

func (s slopes) Tangent(state, own, outputs []float32) {
	deviation, share := s.link.factors(own)
	for i, d := range s.each {
		outputs[i] = float32(d.level * float64(state[i]))
		outputs[len(s.each)+i] = float32(d.byState*float64(state[i]) + d.byDeviation*deviation + d.byShare*share)
	}
}

func (s slopes) Adjoint(outputs, state, own []float32) {
	var deviation, share float64
	for i, d := range s.each {
		noise := float64(outputs[len(s.each)+i])
		state[i] += float32(d.level*float64(outputs[i]) + d.byState*noise)
		deviation, share = deviation+d.byDeviation*noise, share+d.byShare*noise
	}
	if s.link.OwnDeviation {
		own[0] += float32(deviation)
	}
	if s.link.OwnShare {
		own[len(own)-1] += float32(share)
	}
}
