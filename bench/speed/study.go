package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/sboed/sboed/internal/result"
)

// wholeStudy runs from nothing: bases, data, training and every stage.
func (b *benchmark) wholeStudy(ctx context.Context) error {
	two, out, err := coordinator[result.Run](ctx, b, 2, "run", b.Study)
	if err != nil {
		return err
	}
	b.Model = cmp.Or(b.Model, filepath.Join(out, "model.safetensors"))
	row("Whole study, CPU time of two workers", seconds(two.cpu), fmt.Sprintf("%s, design %v", b.inF(two.cpu), two.output.Design))
	row("Whole study, peak memory of two workers", mebibytes(two.peak), "")
	one, _, err := coordinator[result.Run](ctx, b, 1, "run", b.Study)
	if err != nil {
		return err
	}
	row("Whole study, wall time of one worker", seconds(one.wall), "")
	row("Whole study, wall time of two workers", seconds(two.wall), fmt.Sprintf("%.2f× one worker", one.wall/two.wall))
	if !reflect.DeepEqual(one.output, two.output) {
		return errors.New("one worker and two gave different results")
	}
	return nil
}

// model trains a surrogate if there is none yet.
func (b *benchmark) model(ctx context.Context) (string, error) {
	if b.Model == "" {
		_, out, err := coordinator[result.Training](ctx, b, 2, "train", b.Study)
		if err != nil {
			return "", err
		}
		b.Model = filepath.Join(out, "model.safetensors")
	}
	return b.Model, nil
}

// plan runs the command on one worker, with the surrogate.
func (b *benchmark) plan(ctx context.Context, args ...string) (outcome[result.Plan], error) {
	model, err := b.model(ctx)
	if err != nil {
		return outcome[result.Plan]{}, err
	}
	o, _, err := coordinator[result.Plan](ctx, b, 1, append([]string{"plan", b.Study, "--model", model}, args...)...)
	return o, err
}

func (b *benchmark) gains(ctx context.Context) error {
	exact, err := b.probe(ctx, "", b.Study, "--samples", "2", "--designs", "32")
	if err != nil {
		return err
	}
	f := exact.output
	row("FEM information gain, in a plan's task", seconds(f.Gain), fmt.Sprintf("%s, %.1f Newton and %.1f CG iterations", b.inF(f.Gain), f.Newton, f.CG))

	linear, _, err := coordinator[result.Plan](ctx, b, 2, "plan", b.Study, "--backend", "fem", "--estimator", "linear")
	if err != nil {
		return err
	}
	row(fmt.Sprintf("FEM plan of %d designs, linear estimator", len(linear.output.Designs)), seconds(linear.cpu), b.inF(linear.cpu))

	plan, err := b.plan(ctx)
	if err != nil {
		return err
	}
	gain := plan.cpu / float64(plan.output.InformationGains)
	row("LANO information gain, whole plan over its gains", seconds(gain), b.inF(gain))
	return b.compareGainWithPyTorch(ctx, gain)
}

func (b *benchmark) kernels(ctx context.Context) error {
	model, err := b.model(ctx)
	if err != nil {
		return err
	}
	for _, level := range []string{"avx512", "avx2", "go"} {
		exact, err := b.probe(ctx, level, b.Study)
		if err != nil {
			return err
		}
		if exact.output.Kernel != level {
			row("Kernels "+level, "absent", "")
			continue
		}
		reduced, err := b.probe(ctx, level, b.Study, "--model", model, "--samples", "4", "--designs", "256")
		if err != nil {
			return err
		}
		row("Kernels "+level+": forward solve", seconds(exact.output.Forward), b.inF(exact.output.Forward))
		row("Kernels "+level+": LANO information gain", seconds(reduced.output.Gain), b.inF(reduced.output.Gain))
	}
	return nil
}
