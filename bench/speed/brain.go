package main

import (
	"context"
	"fmt"
	"os"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/fem"
)

// coarseMesh has a tenth of the nodes that the patient's voxels of 2 mm give.
const coarseMesh = "resolution = 4.58"

// brain times the solver in 3D, on all of the patient's brain.
func (b *benchmark) brain(ctx context.Context) error {
	if isAbsent(b.Record) {
		return nil
	}
	whole, err := b.starter(ctx, b.builds()[0], b.Record, measuredStart("")...)
	if err != nil {
		return err
	}
	coarse, err := b.starter(ctx, b.builds()[0], b.Record, measuredStart(coarseMesh)...)
	if err != nil {
		return err
	}
	if err := b.growBrain(ctx, coarse, whole); err != nil {
		return err
	}
	return b.growSteps(ctx)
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

func (b *benchmark) growSteps(ctx context.Context) error {
	p, err := b.patientProblem(ctx, coarseMesh)
	if err != nil {
		return err
	}
	few, err := b.timeBatch(ctx, b.builds()[0], p, narrowSpread)
	if err != nil {
		return err
	}
	p.Step /= 10
	many, err := b.timeBatch(ctx, b.builds()[0], p, narrowSpread)
	if err != nil {
		return err
	}
	row("10× the steps: a gradient in a batch", fmt.Sprintf("%.1f×", many.output.Seconds/few.output.Seconds), "from "+seconds(few.output.Seconds))
	row("10× the steps: peak memory", fmt.Sprintf("%.1f×", many.peak/few.peak), "from "+mebibytes(few.peak))
	return nil
}

// solve builds a model and solves it once, in a process of its own.
type solve struct {
	Study string `arg:""`
}

// solved holds the CPU time of the model and the solve, without the files and the mesh.
type solved struct {
	Nodes   int
	Seconds float64
}

// solveOnce keeps the fastest of a few runs, since they are short.
func (b *benchmark) solveOnce(ctx context.Context, path string) (best outcome[solved], err error) {
	const runs = 3
	self, err := os.Executable()
	if err != nil {
		return best, err
	}
	for i := range runs {
		o, err := run[solved](ctx, []string{"GOMAXPROCS=1"}, self, "solve", path)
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
	start := cputime.Seconds()
	model, err := fem.New(s.Problem)
	if err != nil {
		return err
	}
	if _, err := model.States(model.PriorMean()); err != nil {
		return err
	}
	return cli.WriteJSON(os.Stdout, solved{model.Dims().Outputs, cputime.Seconds() - start})
}
