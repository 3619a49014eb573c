package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/fem"
)

var marginLine = regexp.MustCompile(`(?m)^margin\s*=.*$`)

// brain times the solver in 3D, on the study that init writes for the patient.
func (b *benchmark) brain(ctx context.Context) error {
	if _, err := os.Stat(b.Record); errors.Is(err, fs.ErrNotExist) {
		row("A whole brain", "skipped", b.Record+" is absent")
		return nil
	}
	text, err := tables.PatientStarter(b.dir, b.Record, 0)
	if err != nil {
		return err
	}
	const coarseEdge = 4.58 // gives a tenth of the nodes that the voxels of 2 mm give
	cropped, whole, coarse := filepath.Join(b.dir, "cropped.toml"), filepath.Join(b.dir, "whole.toml"), filepath.Join(b.dir, "coarse.toml")
	if err := errors.Join(
		os.WriteFile(cropped, text, 0o600), os.WriteFile(whole, marginLine.ReplaceAll(text, nil), 0o600),
		os.WriteFile(coarse, marginLine.ReplaceAll(text, fmt.Append(nil, "resolution = ", coarseEdge)), 0o600),
	); err != nil {
		return err
	}
	if err := b.growBrain(ctx, coarse, whole); err != nil {
		return err
	}
	if err := b.growSteps(ctx, coarse); err != nil {
		return err
	}
	return b.gradient(ctx, cropped)
}

func (b *benchmark) growBrain(ctx context.Context, coarse, whole string) error {
	const mostTime, mostMemory, largestPeak = 15, 12, 2 << 30
	small, err := b.solveOnce(ctx, coarse)
	if err != nil {
		return err
	}
	large, err := b.solveOnce(ctx, whole)
	if err != nil {
		return err
	}
	label := fmt.Sprintf("Whole brain, %d nodes: ", large.output.Nodes)
	row(label+"one solve, from files", seconds(large.cpu), b.within(large.cpu, 1))
	row(label+"peak memory", mebibytes(large.peak), target(mebibytes(largestPeak), large.peak <= largestPeak)[1:])

	label = fmt.Sprintf("%.1f× the nodes: ", float64(large.output.Nodes)/float64(small.output.Nodes))
	time, memory := large.output.Seconds/small.output.Seconds, large.peak/small.peak
	row(label+"set-up and solve", fmt.Sprintf("%.1f×", time), "from "+seconds(small.output.Seconds)+target(fmt.Sprint(mostTime, "×"), time <= mostTime))
	row(label+"peak memory", fmt.Sprintf("%.1f×", memory), "from "+mebibytes(small.peak)+target(fmt.Sprint(mostMemory, "×"), memory <= mostMemory))
	return nil
}

func (b *benchmark) growSteps(ctx context.Context, path string) error {
	few, err := b.solveOnce(ctx, path, "--gradients")
	if err != nil {
		return err
	}
	many, err := b.solveOnce(ctx, path, "--gradients", "--cut", "10")
	if err != nil {
		return err
	}
	row("10× the steps: a batch of gradients", fmt.Sprintf("%.1f×", many.output.Seconds/few.output.Seconds), "from "+seconds(few.output.Seconds))
	row("10× the steps: peak memory", fmt.Sprintf("%.1f×", many.peak/few.peak), "from "+mebibytes(few.peak))
	return nil
}

// solve builds a model and solves it once, in a process of its own.
type solve struct {
	Study     string  `arg:""`
	Cut       float64 `default:"1"` // each step into so many
	Gradients bool    // a batch of them, in place of the states at the prior mean
}

// solved holds the CPU time of the model and the solve, without the files and the mesh.
type solved struct {
	Nodes   int
	Seconds float64
}

// solveOnce keeps the fastest of a few runs, since they are short.
func (b *benchmark) solveOnce(ctx context.Context, args ...string) (best outcome[solved], err error) {
	const runs = 3
	self, err := os.Executable()
	if err != nil {
		return best, err
	}
	for i := range runs {
		o, err := run[solved](ctx, []string{"GOMAXPROCS=1"}, self, append([]string{"solve"}, args...)...)
		if err != nil {
			return best, err
		}
		if i == 0 || o.output.Seconds < best.output.Seconds {
			best = o
		}
	}
	return best, nil
}

func (c *solve) Run() error {
	s, err := tables.Load(c.Study)
	if err != nil {
		return err
	}
	s.Problem.Step /= c.Cut
	start := cputime.Seconds()
	model, err := fem.New(s.Problem)
	if err != nil {
		return err
	}
	if c.Gradients {
		err = newGradients(model).compute()
	} else {
		_, err = model.States(model.PriorMean())
	}
	if err != nil {
		return err
	}
	return cli.WriteJSON(os.Stdout, solved{model.Dims().Outputs, cputime.Seconds() - start})
}
