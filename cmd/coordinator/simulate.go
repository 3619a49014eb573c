package main

import (
	"context"
	"io"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/numerics/design"
)

type simulateCommand struct {
	Study     string `arg:"" help:"The study file."`
	Parameter string `placeholder:"FILE" help:"The log growth rate (default: the prior mean)."`
	studyFlags
}

func (c *simulateCommand) Run(ctx context.Context) error {
	r, err := c.request("simulate", c.Study, experiment.FEM, design.Options{})
	if err != nil {
		return err
	}
	if err := r.ReadParameter(c.Parameter); err != nil {
		return err
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		simulation, states, err := command.Simulate(ctx, lab)
		if err != nil {
			return err
		}
		if simulation.Outputs != nil {
			return publish(c.outputFlags, simulation, text.Simulation, outputFile{"states.npy", func(w io.Writer) error { return npy.WriteRows(w, states) }})
		}
		rows := make([][]float64, len(states))
		for day, state := range states {
			rows[day] = r.Study.NodeField(state)
		}
		return publish(c.outputFlags, simulation, text.Simulation,
			outputFile{"states.npy", func(w io.Writer) error { return npy.WriteRows(w, rows) }},
			vtuFile("states.vtu", r.Study.Domain.Mesh, dailyFields("state", simulation.Days, states)...))
	})
}
