package simulator

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/umbridge"
)

// sample is outputsAt, as levels.
func (l *loan) sample(parameter []float64) ([]float64, error) {
	outputs, err := l.outputsAt(parameter)
	return l.levelled(outputs, l.days()), err
}

// outputsAt evaluates the model, with no probe yet to judge a failure by. It tries twice,
// so that a passing fault does not change the experiment.
func (l *loan) outputsAt(parameter []float64) ([]float64, error) {
	if l.lost() {
		return nil, umbridge.ErrUnreachable
	}
	outputs, err := l.once(umbridge.Evaluate, l.evaluation(l.input(parameter)))
	if err == nil || l.errand.Err() != nil {
		return outputs, err
	}
	if errors.Is(err, errTimeout) || errors.Is(err, umbridge.ErrUnreachable) {
		l.server.drop()
		if again := l.open(); again != nil {
			return nil, fmt.Errorf("%w, and then %w", err, again)
		}
	}
	return l.patiently(umbridge.Evaluate, l.evaluation(l.input(parameter)))
}

// lost reports whether the server could not be reached again after a failure.
func (l *loan) lost() bool { return l.server.remote == nil || l.errand.Err() != nil }

// survey fills in what only the server's answers can tell.
func (l *loan) survey(from *tables.Study) error {
	slow := time.AfterFunc(shortestLimit, func() { slog.Info("waiting for the simulator's first answers") })
	defer slow.Stop()
	centre, err := l.findCentre(from)
	if err != nil {
		return err
	}
	var probe []float64
	for _, reach := range []float64{0.5, 0.1, 0.01} {
		l.spec.Probe = &wire.Probe{Reach: reach}
		if probe, err = l.sample(l.probePoint()); err == nil || l.lost() {
			break
		}
	}
	if err != nil {
		return fmt.Errorf("near the prior mean: %w", err)
	}
	if l.hasFurther() {
		l.scaleFurther(centre, probe)
	}
	if err := l.checkRepeatable(probe); err != nil {
		return err
	}
	if step := from.Simulator.Step; step > 0 {
		l.spec.Differences = &wire.Differences{Step: step, Central: true}
	} else if !l.spec.GetModel().GetApplyJacobian() {
		if err := l.chooseStep(probe, from); err != nil {
			return err
		}
	}
	if slices.Equal(centre, probe) {
		from.Warnings.Add("the simulator gives the same outputs at two different parameters, so scans may teach nothing")
	}
	l.spec.Centre, l.spec.Probe.Outputs = l.rounded(centre), l.rounded(probe)
	slopes, err := l.slopes()
	for _, slope := range slopes {
		l.spec.Probe.Slopes = append(l.spec.Probe.Slopes, roundTo(max(math.Abs(slope), 1)*tolerance/8, slope))
	}
	return err
}

// findCentre returns the levels at the prior mean. It first settles any guess of the noise, on which they depend.
func (l *loan) findCentre(from *tables.Study) ([]float64, error) {
	centre, err := l.outputsAt(l.mean)
	if err != nil {
		return nil, fmt.Errorf("at the prior mean: %w", err)
	}
	if n := from.Simulator.Noise; n.EstimateVariance && n.Variances == nil {
		deviation, err := l.guessDeviation(centre)
		if err != nil {
			return nil, err
		}
		l.spec.Noise = slices.Repeat([]float64{deviation}, l.measured())
		l.setNoise()
	}
	if err := l.checkSigns(centre, from.Simulator.Days); err != nil {
		return nil, err
	}
	return l.levelled(centre, l.days()), nil
}

func (l *loan) checkRepeatable(probe []float64) error {
	again, err := l.sample(l.probePoint())
	if err != nil {
		return fmt.Errorf("at a point that it has solved before: %w", err)
	}
	if miss := floats.Norm(l.whitened(floats.SubTo(again, again, probe)), math.Inf(1)); miss > tolerance/2 {
		return fmt.Errorf("its outputs for one input differ by %.2g times the noise from call to call; "+
			"it must add no noise of its own, and any random seed must be fixed", miss)
	}
	return nil
}

// scaleFurther makes the further output vary about as much as a day's outputs do
// together, so that a surrogate learns it neither better nor worse than them.
func (l *loan) scaleFurther(centre, probe []float64) {
	const points = 4
	var daily, further float64
	for i := 0; i < points && !l.lost(); i++ {
		outputs, err := slices.Clone(probe), error(nil)
		if i > 0 {
			outputs, err = l.sample(l.moved(l.mean, l.spec.GetProbe().GetReach(), l.direction(i)))
		}
		if err == nil {
			change := l.whitened(floats.SubTo(outputs, outputs, centre))
			last := len(change) - 1
			daily, further = math.Hypot(daily, floats.Norm(change[:last], 2)), math.Hypot(further, change[last])
		}
	}
	if further > 0 {
		l.spec.Further = powerOfTwo(further / max(daily/math.Sqrt(float64(l.days())), 1))
		l.noise[l.measured()] = l.spec.GetFurther()
	}
}

// chooseStep compares the slopes to either side of the probe point, which differ by
// about the error of a forward difference, whether curvature or rounding causes it. If
// no step makes that small, as in float32, it takes central differences.
func (l *loan) chooseStep(probe []float64, from *tables.Study) error {
	const fine, rough, growth = 2e-4, 0.05, 8
	z, point := l.direction(1), l.probePoint()
	length, least := floats.Norm(widen(z), 2), math.Inf(1)
	l.spec.Differences = &wire.Differences{Step: 0x1p-7, Central: true}
	for step := 0x1p-16; step < 0.1; step *= growth {
		var slopes [2][]float64
		// Unequal sides, so that rounded outputs do not agree by chance.
		for i, side := range []float64{step, -step / math.Phi} {
			outputs, err := l.sample(l.moved(point, side/length, z))
			if err != nil {
				return fmt.Errorf("near the prior mean: %w", err)
			}
			slopes[i] = floats.ScaleTo(outputs, 1/side, l.whitened(floats.SubTo(outputs, outputs, probe)))
		}
		miss := floats.Distance(slopes[0], slopes[1], 2) / max(floats.Norm(slopes[0], 2), floats.Norm(slopes[1], 2))
		if miss <= fine {
			l.spec.Differences = &wire.Differences{Step: step}
			return nil
		} else if miss < least {
			least, l.spec.Differences.Step = miss, min(growth*step, 0x1p-4)
		}
	}
	if least > rough && !math.IsInf(least, 1) {
		from.Warnings.Addf("the simulator's outputs are too rough for finite differences, which may miss by %.0f%%; "+
			"tighten its tolerances, or give it derivatives", 100*least)
	}
	return nil
}
