package main

import (
	"cmp"
	"context"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
)

type trainCommand struct {
	Study        string            `arg:"" help:"The study file."`
	Architecture lano.Architecture `enum:",lano,dipnet,neural-ode" default:"" placeholder:"NAME" help:"lano (default), or the baseline dipnet or neural-ode."`
	studyFlags
}

func (c *trainCommand) Run(ctx context.Context) error {
	if c.Model != "" || c.Backend == experiment.FEM {
		return fault.Inputf("train makes a surrogate, model.safetensors under --out, so it takes neither --model nor --backend fem")
	}
	r, err := c.request("train", c.Study, experiment.LANO, design.Options{})
	if err != nil {
		return err
	}
	r.TrainingSeed, r.Retrain = r.Study.Seed, true
	r.Study.LANO.Architecture = cmp.Or(c.Architecture, r.Study.LANO.Architecture)
	if err := r.Study.LANO.Validate(); err != nil {
		return fault.Inputf("%s: with --architecture %s: %w", c.Study, c.Architecture, err)
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		return publish(c.outputFlags, command.Training(lab), text.Training)
	})
}
