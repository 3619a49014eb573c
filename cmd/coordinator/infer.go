package main

import (
	"cmp"
	"context"
	"io"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/numerics/design"
)

type inferCommand struct {
	Study string `arg:"" help:"The study file."`
	subjectFlags
	studyFlags
}

func (c *inferCommand) Run(ctx context.Context) error {
	r, err := c.request("infer", c.Study, experiment.FEM, design.Options{})
	if err != nil {
		return err
	}
	if err := cmp.Or(c.addTo(r), r.NeedScans()); err != nil {
		return err
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		inference, fields, err := command.Infer(ctx, lab)
		if err != nil {
			return err
		}
		files := []outputFile{resultFile(inference), drawsFile(fields), reportFile(func(w io.Writer) error { return report.WriteInference(w, inference, fields) })}
		if len(fields.Beliefs) > 0 {
			nodal := []vtu.Field{
				{Name: "map", Values: fields.MAP},
				{Name: "prior_std", Values: fields.Beliefs[0].Deviation},
				{Name: "posterior_std", Values: fields.Beliefs[1].Deviation},
			}
			files = append(files, vtuFile("fields.vtu", fields.Mesh, nodal...))
			for _, field := range nodal {
				files = append(files, arrayFile(field.Name+".npy", r.Study, field.Values))
			}
		}
		return publish(c.outputFlags, inference, text.Inference, files...)
	})
}
