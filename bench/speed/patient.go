package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/sboed/sboed/internal/result"
)

// fit is what every build says of one.
type fit struct {
	Converged bool
	Sampler   *result.Sampler
}

// fitted is the result of a forecast or a plan.
type fitted struct{ Fit fit }

// limits are the most that a command should take: CPU time in F, and bytes.
type limits struct{ time, memory float64 }

const gibibyte = 1 << 30

func (b *benchmark) patientForecast(ctx context.Context) error {
	return b.fromRecord(ctx, b.builds(), b.Record, limits{35, 4 * gibibyte}, "forecast", b.Until)
}

func (b *benchmark) patientPlan(ctx context.Context) error {
	return b.fromRecord(ctx, b.builds(), b.Record, limits{15, 3 * gibibyte}, "plan", b.Until)
}

// clinic has no peer, since the release reads no outlines.
func (b *benchmark) clinic(ctx context.Context) error {
	return b.fromRecord(ctx, b.builds()[:1], b.Clinic, limits{60, 4 * gibibyte}, "forecast", b.ClinicUntil)
}

// fromRecord runs a command from nothing, on the study that each build's init writes.
func (b *benchmark) fromRecord(ctx context.Context, builds []build, record string, most limits, command string, until float64) error {
	if isAbsent(record) {
		return nil
	}
	for i, of := range builds {
		path, err := b.starter(ctx, of, record)
		if err != nil {
			return err
		}
		o, _, err := coordinatorOf[fitted](ctx, b, of, 2, command, path, fmt.Sprint("--until=", until))
		if err != nil {
			return err
		}
		b.reportFit(fmt.Sprintf("%s, %s: ", command, of.name), o.usage, o.output.Fit, most, i == 0)
	}
	return nil
}

// reportFit leaves out the targets for a peer.
func (b *benchmark) reportFit(label string, o usage, f fit, most limits, isOurs bool) {
	const leastDraws = 64
	time, memory := b.inF(o.cpu), ""
	if isOurs {
		time, memory = b.within(o.cpu, most.time), target(mebibytes(most.memory), o.peak <= most.memory)[1:]
	}
	row(label+"CPU time", seconds(o.cpu), time+", "+seconds(o.wall)+" of wall time with two workers")
	row(label+"peak memory", mebibytes(o.peak), memory)
	if s := f.Sampler; s != nil {
		chains := fmt.Sprintf("R-hat %.3f, %d divergences, %d gradients a chain, converged: %t", s.RHat, s.Divergences, s.Gradients, s.Converged)
		row(label+"effective draws", fmt.Sprintf("%.0f", s.EffectiveDraws), chains+target(fmt.Sprint(leastDraws), s.EffectiveDraws >= leastDraws))
	} else {
		row(label+"draws", "Gaussian", fmt.Sprintf("converged: %t", f.Converged))
	}
}

// cores plans for the patient on one worker and on two.
func (b *benchmark) cores(ctx context.Context) error {
	const leastGain = 1.8
	if isAbsent(b.Record) {
		return nil
	}
	ours := b.builds()[0]
	path, err := b.starter(ctx, ours, b.Record)
	if err != nil {
		return err
	}
	var plans [2]outcome[result.Plan]
	for i := range plans {
		if plans[i], _, err = coordinator[result.Plan](ctx, b, i+1, "plan", path, fmt.Sprint("--until=", b.Until)); err != nil {
			return err
		}
	}
	one, two := plans[0], plans[1]
	row("Patient's plan, wall time of one worker", seconds(one.wall), mebibytes(one.peak))
	row("Patient's plan, wall time of two workers", seconds(two.wall),
		fmt.Sprintf("%s, %.2f× one worker", mebibytes(two.peak), one.wall/two.wall)+target(fmt.Sprint(leastGain, "×"), one.wall >= leastGain*two.wall))
	if !reflect.DeepEqual(one.output, two.output) {
		return errors.New("one worker and two gave different results")
	}
	return nil
}
