package tables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/experiment/readings"
	"github.com/sboed/sboed/internal/formats/logbook"
	"github.com/sboed/sboed/internal/study"
)

// GuessKey gives the variance around which an estimate is sought.
const GuessKey = "noise_guess"

const (
	varianceKey = "observation.noise_variance"
	shareKey    = "observation.noise_share"
	guessKey    = "observation." + GuessKey

	// guessedShare is the noise of an output, relative to it, where the study gives no guess.
	guessedShare = 0.15
)

// Noise is that of a day's outputs. Each list has a value for each output, or one for all.
type Noise struct {
	Distribution readings.Distribution
	// Variances is nil if it is to be estimated, and only the outputs can suggest a guess.
	Variances []float64
	Shares    []float64 // or nil
	// With these, one factor on that list is an unknown.
	EstimateVariance, EstimateShare bool
}

// Unknowns returns how many the noise has.
func (n Noise) Unknowns() (count int) {
	for _, estimated := range []bool{n.EstimateVariance, n.EstimateShare} {
		if estimated {
			count++
		}
	}
	return count
}

// Extensions names the settings that would let the readings tell their own noise.
func (n Noise) Extensions() (missing []string) {
	if n.Distribution != readings.Poisson && !n.EstimateVariance {
		missing = append(missing, `noise_variance = "estimate" under [observation]`)
	}
	if n.Distribution != readings.Lognormal && !n.EstimateShare {
		missing = append(missing, `noise_share = "estimate" under [observation]`)
	}
	return missing
}

// Key names the one that can widen the noise at every level, unless that is noise_variance.
func (n Noise) Key() string {
	if n.Distribution == readings.Poisson || n.Shares != nil {
		return "noise_share"
	}
	return ""
}

type observationTable struct {
	Names         []string      `toml:"names"`
	Distribution  string        `toml:"distribution"`
	NoiseVariance study.Literal `toml:"noise_variance"`
	NoiseShare    study.Literal `toml:"noise_share"`
	NoiseGuess    study.Literal `toml:"noise_guess"`
}

func isEstimate(value study.Literal) bool { return value.IsText() && value.Text == "estimate" }

// loadNoise reads the keys. A file of sensors may add variances, and settleNoise comes after that.
func (l loader) loadNoise() {
	n, t := &l.study.Simulator.Noise, l.keys.Observation
	l.OneOf("observation.distribution", t.Distribution, string(readings.Gaussian), string(readings.Lognormal), string(readings.Poisson))
	if n.Distribution = readings.Gaussian; t.Distribution != "" {
		n.Distribution = readings.Distribution(t.Distribution)
	}
	n.EstimateVariance, n.EstimateShare = isEstimate(t.NoiseVariance), isEstimate(t.NoiseShare)
	switch n.Distribution {
	case readings.Poisson:
		const reason = `cannot go with distribution = "poisson": the variance of a count is its mean, plus (noise_share × its mean)²`
		l.Forbid("observation", reason, "noise_variance", GuessKey)
		l.Forbid("sensors", reason, "noise_variance")
	case readings.Lognormal:
		l.Forbid("observation", `cannot go with distribution = "lognormal", whose noise is a share already: noise_variance is that of a reading's logarithm`, "noise_share")
	case readings.Gaussian:
	}
	if !n.EstimateVariance {
		l.Forbid("observation", `needs noise_variance = "estimate"`, GuessKey)
	}
	if n.EstimateShare {
		n.Shares = []float64{guessedShare}
	} else if l.Has(shareKey) {
		n.Shares = l.shares(t.NoiseShare)
	}
	l.Positive("sensors.noise_variance", l.Common.Sensors.NoiseVariance)
	switch {
	case l.Has(guessKey):
		n.Variances = l.variances(guessKey, t.NoiseGuess)
	case l.Has("sensors.noise_variance"):
		n.Variances = []float64{l.Common.Sensors.NoiseVariance}
	case l.Has(varianceKey) && !n.EstimateVariance:
		n.Variances = l.variances(varianceKey, t.NoiseVariance)
	}
}

// byOutput reads a value for each output, or one for all.
func (l loader) byOutput(name string, value study.Literal) []float64 {
	values := l.vector(name, value)
	if len(values) > 1 {
		l.study.Simulator.countOutputs(l.placeOf(name), len(values))
	}
	return values
}

// shares returns nil if all are 0.
func (l loader) shares(value study.Literal) []float64 {
	const least, most = 1e-6, 10
	shares := l.byOutput(shareKey, value)
	for _, share := range shares {
		if share != 0 && (share < least || share > most) {
			l.Failf(shareKey, "has %g, but a share must be 0, or from %g to %d; 0.1 is 10%% of the output", share, least, most)
		}
	}
	if !slices.ContainsFunc(shares, func(share float64) bool { return share > 0 }) {
		return nil
	}
	return shares
}

// variances lets a known one be 0 where all of the noise is a share.
func (l loader) variances(name string, value study.Literal) []float64 {
	variances, shares := l.byOutput(name, value), l.study.Simulator.Noise.Shares
	for i, variance := range variances {
		hasShare := shares != nil && (slices.Min(shares) > 0 || len(shares) == len(variances) && shares[i] > 0)
		if variance != 0 || !hasShare || name == guessKey {
			l.Positive(name, variance)
		}
	}
	return variances
}

// settleNoise fills in the variance that a study may leave out.
func (l loader) settleNoise() {
	switch n := &l.study.Simulator.Noise; {
	case n.Variances != nil && n.Distribution == readings.Poisson:
		l.Failf("sensors.file", `has a noise_variance, which cannot go with distribution = "poisson": the variance of a count is its mean`)
	case n.Variances != nil, n.Distribution == readings.Poisson:
	case n.EstimateVariance && n.Distribution == readings.Lognormal:
		n.Variances = []float64{guessedShare * guessedShare}
	case n.EstimateVariance:
	case n.Shares != nil && slices.Min(n.Shares) > 0:
		n.Variances = []float64{0}
	default:
		l.FailAt(l.Line("observation"), errors.New("[observation] needs noise_variance"))
	}
}

// checkReading refuses one that the distribution cannot give.
func (n Noise) checkReading(e logbook.Entry) error {
	switch {
	case n.Distribution == readings.Poisson && e.Below:
		return errors.New(`a count has no limit of detection, so none can go with distribution = "poisson"`)
	case n.Distribution == readings.Poisson && (e.Value < 0 || e.Value != math.Trunc(e.Value)):
		return fmt.Errorf(`the reading is %g, but distribution = "poisson" needs counts: whole numbers from 0`, e.Value)
	case n.Distribution == readings.Lognormal && e.Value <= 0 && e.Below:
		return fmt.Errorf(`the limit is %g, but distribution = "lognormal" needs one above 0`, e.Value)
	case n.Distribution == readings.Lognormal && e.Value <= 0:
		return fmt.Errorf(`the reading is %g, but distribution = "lognormal" needs readings above 0; write one that was not detected as below its limit, such as <0.05`, e.Value)
	}
	return nil
}
