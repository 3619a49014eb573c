package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/training"
)

// wholeStudy runs from nothing: bases, data, training and every stage.
func (b *benchmark) wholeStudy(ctx context.Context) error {
	const mostTimeError = 0.006
	miss, err := timeError(b.study.Problem)
	if err != nil {
		return err
	}
	row(fmt.Sprintf("Time error of the split scheme at step %v", b.Step), fmt.Sprintf("%.2f%%", 100*miss), "worst day"+target("0.6%", miss < mostTimeError))
	two, out, err := coordinator[result.Run](ctx, b, 2, "run", b.study.Path, "--backend", "lano")
	if err != nil {
		return err
	}
	b.whole, b.Model = &two, cmp.Or(b.Model, filepath.Join(out, "model.safetensors"))
	row("Whole study, CPU time of two workers", seconds(two.cpu), fmt.Sprintf("%s, design %v", b.within(two.cpu, 6), two.output.Design))
	row("Whole study, peak memory of two workers", mebibytes(two.peak), "")
	for _, release := range b.builds()[1:] {
		theirs, _, err := coordinatorOf[struct{ Design []float64 }](ctx, b, release, 2, "run", b.study.Path, "--backend", "lano")
		if err != nil {
			return err
		}
		row("Whole study, CPU time of the release", seconds(theirs.cpu),
			fmt.Sprintf("%.2f× ours%s, %s, design %v", theirs.cpu/two.cpu, target("1×", two.cpu <= theirs.cpu), mebibytes(theirs.peak), theirs.output.Design))
	}
	model, err := training.Read(filepath.Join(out, "model.safetensors"))
	if err != nil {
		return err
	}
	if cost := model.Cost(); cost != nil {
		row("Of it, the surrogate", seconds(cost.Bases+cost.Data+cost.Training),
			fmt.Sprintf("%s for bases, %s for data, %s for training", seconds(cost.Bases), seconds(cost.Data), seconds(cost.Training)))
	}
	row("The surrogate's state error, worst day", fmt.Sprintf("%.2f%%", 100*slices.Max(model.StateError)),
		fmt.Sprintf("Jacobian %.2f%%, gain %.2f%%", 100*slices.Max(model.JacobianError), 100*slices.Max(model.GainError)))
	return nil
}

// workers runs the whole study again on one.
func (b *benchmark) workers(ctx context.Context) error {
	if b.whole == nil {
		if err := b.wholeStudy(ctx); err != nil {
			return err
		}
	}
	one, _, err := coordinator[result.Run](ctx, b, 1, "run", b.study.Path, "--backend", "lano")
	if err != nil {
		return err
	}
	row("Whole study, wall time of one worker", seconds(one.wall), "")
	row("Whole study, wall time of two workers", seconds(b.whole.wall), fmt.Sprintf("%.2f× one worker", one.wall/b.whole.wall))
	if !reflect.DeepEqual(one.output, b.whole.output) {
		return errors.New("one worker and two gave different results")
	}
	return nil
}

// model trains a surrogate if there is none yet.
func (b *benchmark) model(ctx context.Context) (string, error) {
	if b.Model == "" {
		_, out, err := coordinator[result.Training](ctx, b, 2, "train", b.study.Path)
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
	o, _, err := coordinator[result.Plan](ctx, b, 1, append([]string{"plan", b.study.Path, "--backend", "lano", "--model", model}, args...)...)
	return o, err
}

func (b *benchmark) gains(ctx context.Context) error {
	exact, err := b.probe(ctx, "", b.study.Path, "--samples", "2", "--designs", "32")
	if err != nil {
		return err
	}
	f := exact.output
	row("FEM information gain, in a plan's task", seconds(f.Gain), fmt.Sprintf("%s, %.1f Newton and %.1f CG iterations", b.within(f.Gain, 1.0/70), f.Newton, f.CG))

	linear, _, err := coordinator[result.Plan](ctx, b, 2, "plan", b.study.Path, "--backend", "fem", "--estimator", "linear")
	if err != nil {
		return err
	}
	row(fmt.Sprintf("FEM plan of %d designs, linear estimator", len(linear.output.Designs)), seconds(linear.cpu), b.within(linear.cpu, 3))

	plan, err := b.plan(ctx)
	if err != nil {
		return err
	}
	gain := plan.cpu / float64(plan.output.InformationGains)
	row("LANO information gain, whole plan over its gains", seconds(gain), b.within(gain, 1.0/24000))
	return b.compareGainWithPyTorch(ctx, gain)
}

func (b *benchmark) kernels(ctx context.Context) error {
	const mostLag = 12 // of plain Go behind AVX2
	model, err := b.model(ctx)
	if err != nil {
		return err
	}
	for _, job := range []struct {
		name    string
		args    []string
		seconds func(probed) float64
	}{
		{"forward solve", nil, func(p probed) float64 { return p.Forward }},
		{"LANO information gain", []string{"--model", model, "--samples", "2", "--designs", "256"}, func(p probed) float64 { return p.Gain }},
	} {
		taken := map[string]float64{}
		for _, level := range []string{"avx512", "avx2", "neon", "go"} {
			if (level == "neon") != (runtime.GOARCH == "arm64") && level != "go" {
				continue
			}
			o, err := b.probe(ctx, level, b.study.Path, job.args...)
			if err != nil {
				return err
			}
			if o.output.Kernel != level {
				row("Kernels "+level+": "+job.name, "absent", "")
				continue
			}
			taken[level] = job.seconds(o.output)
			ratios := b.inF(taken[level])
			if lag := taken["go"] / taken["avx2"]; level == "go" && taken["avx2"] > 0 {
				ratios += fmt.Sprintf(", %.1f× AVX2", lag) + target(fmt.Sprint(mostLag, "×"), lag <= mostLag)
			}
			row("Kernels "+level+": "+job.name, seconds(taken[level]), ratios)
		}
	}
	return nil
}
