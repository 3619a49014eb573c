package main

import (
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
		return fault.Inputf("train makes a surrogate, model.safetensors under --out, so it takes neither --model nor --backend exact")
	}
	r, err := c.request("train", c.Study, experiment.LANO, design.Options{})
	if err != nil {
		return err
	}
	r.Backend, r.TrainingSeed, r.Retrain = experiment.LANO, r.Study.Seed, true
	r.Architecture = c.Architecture
	return c.execute(ctx, r, func(lab *command.Lab) error {
		return publish(c.outputFlags, command.Training(lab), text.Training)
	})
}
