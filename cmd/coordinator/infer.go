package main

import (
	"context"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/numerics/design"
)

type inferCommand struct {
	Study string   `arg:"" help:"The study file."`
	Scan  []string `required:"" sep:"none" placeholder:"DAY=FILE" help:"A scan; repeat the flag for each."`
	studyFlags
}

func (c *inferCommand) Run(ctx context.Context) error {
	r, err := c.request("infer", c.Study, experiment.FEM, design.Options{})
	if err != nil {
		return err
	}
	if err := r.ReadScans(c.Scan); err != nil {
		return err
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		inference, inferred, err := command.Infer(ctx, lab)
		if err != nil {
			return err
		}
		fields := []vtu.Field{
			{Name: "map", Values: inferred.MAP},
			{Name: "prior_std", Values: inferred.PriorDeviation},
			{Name: "posterior_std", Values: inferred.PosteriorDeviation},
		}
		files := []outputFile{vtuFile("fields.vtu", r.Study.Problem.Mesh, fields...)}
		for _, field := range fields {
			files = append(files, arrayFile(field.Name+".npy", r.Study, field.Values))
		}
		return publish(c.outputFlags, inference, text.Inference, files...)
	})
}
