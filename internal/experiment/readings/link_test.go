package readings

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/laplace"
)

// trial is one sensor whose output is 6 at a state of 0.
type trial struct {
	name  string
	link  Link
	exact bool // its slopes carry the Fisher information, and not an approximation
	// logChance is that of a reading, given the output and the factors on the deviation and the share.
	logChance func(y, mu, deviation, share float64) float64
}

func one(s Scale, ownDeviation, ownShare bool, limits ...float64) Link {
	return Link{Scales: []Scale{s}, Centres: [][]float64{{s.Level(6)}}, Limits: limits, OwnDeviation: ownDeviation, OwnShare: ownShare}
}

func normal(variance, share float64) func(y, mu, a, b float64) float64 {
	return func(y, mu, a, b float64) float64 {
		return distuv.Normal{Mu: mu, Sigma: math.Hypot(math.Sqrt(variance)*a, share*b*mu)}.LogProb(y)
	}
}

func lognormal(y, mu, a, _ float64) float64 {
	return distuv.LogNormal{Mu: math.Log(mu), Sigma: 0.5 * a}.LogProb(y)
}

// mixed sums a Poisson count over its gamma-distributed rate.
func mixed(y, mu, _, b float64) float64 {
	const step = 0.01
	shape, sum := 1/(0.16*b*b), 0.0
	for rate := step / 2; rate < 100; rate += step {
		sum += step * distuv.Gamma{Alpha: shape, Beta: shape / mu}.Prob(rate) * distuv.Poisson{Lambda: rate}.Prob(y)
	}
	return math.Log(sum)
}

var trials = []trial{
	{"estimated", one(Scale{Gaussian, 2, 0}, true, false), true, normal(4, 0)},
	{"share", one(Scale{Gaussian, 0.5, 0.2}, false, false), true, normal(0.25, 0.2)},
	{"share alone", one(Scale{Gaussian, 0, 0.3}, false, true), true, normal(0, 0.3)},
	{"both estimated", one(Scale{Gaussian, 1, 0.2}, true, true), true, normal(1, 0.2)},
	{"lognormal", one(Scale{Lognormal, 0.5, 0}, true, false), true, lognormal},
	{"poisson", one(Scale{Poisson, 1, 0}, false, false), true, func(y, mu, _, _ float64) float64 { return distuv.Poisson{Lambda: mu}.LogProb(y) }},
	{"overdispersed", one(Scale{Poisson, 1, 0.4}, false, true), false, mixed},
	{"limit", one(Scale{Gaussian, 1, 0.2}, true, true, 5), false, normal(1, 0.2)},
	{"lognormal limit", one(Scale{Lognormal, 0.5, 0}, false, false, 8), true, lognormal},
}

// point returns the state, and then any own unknowns.
func (c trial) point(state, own float32) []float32 {
	point := []float32{state}
	for _, has := range []bool{c.link.OwnDeviation, c.link.OwnShare} {
		if has {
			point, own = append(point, own), -own
		}
	}
	return point
}

// cost returns half the misfit, and its gradient.
func (c trial) cost(o laplace.Observation, point []float32) (float64, []float32) {
	outputs, gradient := make([]float32, 2), make([]float32, len(point))
	slopes := c.link.Apply(0, point[:1], point[1:], outputs)
	misfit := c.link.Misfit(o, outputs)
	slopes.Adjoint(outputs, gradient[:1], gradient[1:])
	return misfit / 2, gradient
}

func (c trial) observe(y float64, below bool) laplace.Observation {
	return c.link.Observe(0, study.Scan{Sensors: []int{0}, Values: []float64{y}, Below: []bool{below}})
}

func (c trial) logChanceAt(y float64, point []float32) float64 {
	deviation, share := c.link.factors(point[1:])
	return c.logChance(y, c.link.Scales[0].Output(c.link.Centres[0][0]+float64(point[0])), math.Exp(deviation), math.Exp(share))
}

func TestMisfitIsThatOfTheDistribution(t *testing.T) {
	for _, c := range trials {
		for _, y := range []float64{1, 9} {
			a, b := c.point(0.7, 0.3), c.point(-1.2, -0.4)
			costA, _ := c.cost(c.observe(y, false), a)
			costB, _ := c.cost(c.observe(y, false), b)
			if want := c.logChanceAt(y, b) - c.logChanceAt(y, a); math.Abs(costA-costB-want) > 1e-4 {
				t.Errorf("%s: for %g the costs differ by %g, want %g", c.name, y, costA-costB, want)
			}
		}
	}
}

func TestAReadingBelowItsLimitHasTheChanceOfAllThatAre(t *testing.T) {
	const limit, step = 4, 1e-3
	for _, c := range trials[len(trials)-2:] {
		point, chance := c.point(0.7, 0.3), 0.0
		for y := limit - step/2; y > -10 && (y > 0 || c.link.Scales[0].Distribution == Gaussian); y -= step {
			chance += step * math.Exp(c.logChanceAt(y, point))
		}
		if cost, _ := c.cost(c.observe(limit, true), point); math.Abs(cost+math.Log(chance)) > 1e-4 {
			t.Errorf("%s: the cost is %g, want %g", c.name, cost, -math.Log(chance))
		}
	}
	nearLog, near := lowerTail(-30 + 1e-9)
	if farLog, far := lowerTail(-30 - 1e-9); math.Abs(nearLog-farLog) > 1e-6 || math.Abs(near-far) > 1e-5 {
		t.Errorf("the tail jumps from %g, %g to %g, %g", nearLog, near, farLog, far)
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	const step = 1.0 / 256
	for _, c := range trials {
		for _, o := range []laplace.Observation{c.observe(2, false), c.observe(11, false), c.observe(4, c.link.Limits != nil)} {
			point := c.point(0.75, 0.25)
			_, gradient := c.cost(o, point)
			for j, got := range gradient {
				ahead, behind := slices.Clone(point), slices.Clone(point)
				ahead[j], behind[j] = point[j]+step, point[j]-step
				high, _ := c.cost(o, ahead)
				low, _ := c.cost(o, behind)
				if want := (high - low) / (2 * step); math.Abs(float64(got)-want) > 1e-3*max(math.Abs(want), 1) {
					t.Errorf("%s, values %v: slope %d is %g, want %g", c.name, o.Values, j, got, want)
				}
			}
		}
	}
}

// Over simulated readings the gradient has the mean 0, and its variance along any direction is ‖J·direction‖².
func TestDrawsAndSlopesAgreeWithTheMisfit(t *testing.T) {
	const draws = 20_000
	for _, c := range trials {
		point, direction := c.point(-0.5, 0.3), c.point(1, 0.6)
		outputs, image := make([]float32, 2), make([]float32, 2)
		c.link.Apply(0, point[:1], point[1:], outputs).Tangent(direction[:1], direction[1:], image)
		information, rng, scores := float64(image[0]*image[0]+image[1]*image[1]), laplace.NewStream(1), make([]float64, draws)
		for i := range scores {
			values := slices.Clone(outputs)
			c.link.Draw(0, values, rng)
			_, gradient := c.cost(laplace.Observation{Values: values}, point)
			for j := range gradient {
				scores[i] += float64(gradient[j] * direction[j])
			}
		}
		mean, variance, tolerance := floats.Sum(scores)/draws, floats.Dot(scores, scores)/draws, 0.07
		if !c.exact {
			tolerance = 0.5
		}
		if math.Abs(mean) > 4*math.Sqrt(variance/draws) || math.Abs(variance/information-1) > tolerance {
			t.Errorf("%s: the gradient has the mean %.3g and the variance %.3g, for an information of %.3g", c.name, mean, variance, information)
		}
	}
}

func TestLevelsRiseWithTheReadingAndAreUndone(t *testing.T) {
	for _, c := range trials {
		s, last := c.link.Scales[0], math.Inf(-1)
		for _, mu := range []float64{1e-12, 1e-3, 1, 7, 1e9} {
			level, step := s.Level(mu), 1e-6*mu
			if level <= last || math.Abs(s.Output(level)/mu-1) > 1e-9 || math.Abs((s.Level(mu+step)-s.Level(mu-step))/(2*step)/s.Slope(mu)-1) > 1e-5 {
				t.Errorf("%s: %g has the level %g after %g, and the slope %g, and comes back as %g", c.name, mu, level, last, s.Slope(mu), s.Output(level))
			}
			last = level
		}
	}
}
