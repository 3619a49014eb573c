package readings

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// background is added to every expected count, so that none is impossible.
const background = 1e-9

// count is a Poisson reading whose rate, if there is a share, is itself drawn from a
// gamma distribution of shape 1/share². The rate and the share have no information in common.
type count struct {
	sensor
	t, rate, share float64
}

func (s sensor) count(t, logShare float64) count {
	return count{s, t, s.Output(t) + background, s.Share * math.Exp(logShare)}
}

func (c count) deviation() float64 { return math.Sqrt(c.rate * (1 + c.share*c.share*c.rate)) }

// rootOfShare is that of the information on its logarithm, as a Gaussian would have it.
func (c count) rootOfShare() float64 {
	excess := c.share * c.share * c.rate
	return math.Sqrt2 * max(excess/(1+excess), math.Sqrt(leastInformation))
}

func (c count) slope() slope {
	return slope{level: c.OutputSlope(c.t) / c.deviation(), byShare: c.rootOfShare()}
}

// miss has the deviance as its misfit.
func (c count) miss(k float64) miss {
	m := miss{
		misfit: 2 * (logChance(k, k+background, c.Share) - logChance(k, c.rate, c.share)),
		level:  (c.rate - k) / c.deviation(),
	}
	if c.share > 0 {
		r := 1 / (c.share * c.share)
		m.noise = 2 * r * (mathext.Digamma(k+r) - mathext.Digamma(r) - math.Log1p(c.rate/r) + (c.rate-k)/(r+c.rate)) / c.rootOfShare()
	}
	return m
}

// logChance leaves out log k!.
func logChance(k, rate, share float64) float64 {
	if share == 0 {
		return k*math.Log(rate) - rate
	}
	r := 1 / (share * share)
	more, _ := math.Lgamma(k + r)
	less, _ := math.Lgamma(r)
	return more - less - r*math.Log1p(rate/r) - k*math.Log1p(r/rate)
}

func (c count) draw(rng *rand.Rand) float64 {
	const many = 1e9 // a Gaussian is as good
	rate := c.rate
	if c.share > 0 {
		r := 1 / (c.share * c.share)
		rate *= distuv.Gamma{Alpha: r, Beta: r, Src: rng}.Rand()
	}
	if !(rate < many) {
		return math.Round(rate + math.Sqrt(rate)*rng.NormFloat64())
	}
	return distuv.Poisson{Lambda: rate, Src: rng}.Rand()
}
