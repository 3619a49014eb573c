package main

import (
	"context"
	"io"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/design"
)

// showSimulator is inspect for the study of one.
func (c *inspectCommand) showSimulator(ctx context.Context, w io.Writer, s *study.Study) error {
	kinds, release, err := c.OpenFor(s)
	if err != nil {
		return err
	}
	defer release()
	r := command.NewRequest("inspect", s, design.Options{})
	r.Backend, r.Workers = experiment.FEM, 1
	if err := r.Check(ctx, kinds); err != nil {
		return err
	}
	view, err := r.View(ctx, kinds)
	if err != nil {
		return err
	}
	inspection, err := view.Experiment.(experiment.Inspected).Inspect(ctx)
	if err != nil {
		return err
	}
	s.Warnings.Add(check.Derivatives(inspection)...)
	if err := command.Pilot(ctx, r, view, inspection); err != nil {
		return err
	}
	if inspection.Warnings = s.Warnings.All(); c.JSON {
		return cli.WriteJSON(w, inspection)
	}
	_, err = io.WriteString(w, text.Inspection(inspection))
	return err
}
