// Command batch times a batch of gradients for the benchmark, which also builds it in an
// earlier release. It must therefore use only what that release has.
package main

import (
	"encoding/json"
	"errors"
	"math"
	"os"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

type batch struct {
	Problem string  `arg:"" type:"existingfile" help:"A fem.Problem, as JSON."`
	Spread  float32 `required:"" help:"Of the scalars, in prior deviations. Fields are drawn from the prior."`
	Runs    int     `default:"6" help:"How many batches to take the fastest of."`
}

func main() {
	os.Exit(cli.Main("batch", "Time the gradients of ½ Σ ‖y‖² at a batch of points.", new(batch)))
}

func (b *batch) Run() error {
	var problem fem.Problem
	text, err := os.ReadFile(b.Problem)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &problem); err != nil {
		return err
	}
	model, err := fem.New(problem)
	if err != nil {
		return err
	}
	dims, solver, fastest := model.Dims(), model.NewSolver(), math.Inf(1)
	points, gradients := kernel.NewMatrix(dims.Batch, dims.Parameters), kernel.NewMatrix(dims.Batch, dims.Parameters)
	outputs := dims.NewSeries(dims.Batch, dims.AllDays())
	laplace.FillNormal(laplace.NewStream(1), points.Data)
	for i := range dims.Batch {
		kernel.Scale(b.Spread, points.Row(i)[dims.Outputs:])
	}
	for range b.Runs {
		start := cputime.Seconds()
		if err := errors.Join(solver.Forward(points, outputs)...); err != nil {
			return err
		}
		solver.Adjoint(laplace.EachPoint, outputs, gradients)
		fastest = min(fastest, cputime.Seconds()-start)
	}
	return cli.WriteJSON(os.Stdout, map[string]float64{
		"seconds": fastest / float64(dims.Batch), "norm": math.Sqrt(kernel.Dot(gradients.Data, gradients.Data)),
	})
}
