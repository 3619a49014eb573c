package command

import (
	"cmp"
	"context"
	"math"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// An estimate has settled when the next is within such a factor of it.
const settledNoise, settledField = 1.25, 1.5

// tuning estimates the variances that a study leaves to the user's scans: that of the noise, and
// that of the field's prior. A field that is allowed to be rougher than it is does harm: the draws
// then favour the scalars under which the scans feel the field least, such as a high D.
type tuning struct {
	options design.Options
	scans   laplace.Data
	fitter  *tasks.Dispatcher // with the estimates so far, and starting at the last fit

	reader *noiseReader // nil if the noise is stated
	noise  noiseEstimate
	field  float64 // the factor on the field's variance, or 0 if that is stated
}

// newTuning leaves the field of a network as it was in training.
func newTuning(backend *tasks.Dispatcher, r *Request, scans laplace.Data) *tuning {
	t := &tuning{options: r.Options, scans: scans, fitter: backend}
	if r.Study.EstimateNoise && len(scans) > 0 {
		t.reader = &noiseReader{fitted: r.fitted, scans: scans}
	}
	if r.Study.EstimateField && len(scans) > 0 && backend.Surrogate == nil {
		t.field = 1
	}
	return t
}

// settle fits roughly and estimates in turn. The field waits for the noise, since a
// fit under too low a noise takes that for roughness.
func (t *tuning) settle(ctx context.Context) error {
	const mostRounds, mostForNoise = 8, 5
	for round := 1; (t.reader != nil || t.field > 0) && round <= mostRounds; round++ {
		near, err := t.fitter.Approach(ctx, t.fitter.ReduceScans(t.scans), t.options.Rank)
		if err != nil || near.Stop == laplace.Failed {
			return cmp.Or(err, near.Err)
		}
		t.fitter = t.fitter.StartingAt(near.MAP)
		isSettled, err := t.readNoise(ctx, near)
		if err == nil && (isSettled || round >= mostForNoise) {
			isSettled = t.readField(near)
		}
		if isSettled || err != nil {
			return err
		}
	}
	return nil
}

func isWithin(factor, a, b float64) bool { return math.Abs(math.Log(a/b)) < math.Log(factor) }

func (t *tuning) readNoise(ctx context.Context, fit *laplace.Posterior) (isSettled bool, err error) {
	if t.reader == nil {
		return true, nil
	}
	if t.noise, err = t.reader.read(ctx, t.fitter, t.fitter.Expand(fit)); t.noise.factor == 0 {
		t.reader = nil
		return true, err
	}
	isSettled, t.fitter = isWithin(settledNoise, t.noise.factor, t.fitter.NoiseFactor()), t.fitter.WithNoise(t.noise.factor)
	return isSettled, err
}

func (t *tuning) readField(fit *laplace.Posterior) (isSettled bool) {
	if t.field == 0 {
		return true
	}
	evidence := fit.Evidence(t.fitter.Experiment.(experiment.Varied).FieldSize())
	field := noise.FieldFactor(func(factor float64) float64 { return evidence(factor / t.field) })
	if isWithin(settledField, field, t.field) {
		return true
	}
	t.field, t.fitter = field, t.fitter.WithField(field)
	return false
}

// tryLatest raises the noise if the earlier scans miss the latest, and reports whether it has.
func (t *tuning) tryLatest(ctx context.Context) (isRaised bool, err error) {
	if last := len(t.scans) - 1; t.reader == nil || last == 0 || t.reader.fitted[last-1].Day == 0 {
		return false, nil
	}
	miss, err := t.fitter.MissOfLatest(ctx, t.fitter.ReduceScans(t.scans), t.options)
	factor := noise.AfterMiss(t.noise.factor, miss)
	if isRaised = factor > t.noise.factor; isRaised {
		t.noise, t.fitter = noiseEstimate{factor, result.FromForecast}, t.fitter.WithNoise(factor)
	}
	return isRaised, err
}
