package main

import (
	"cmp"
	"context"
	"io"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/design"
)

type policiesCommand struct {
	Study    string `arg:"" help:"The study file."`
	Subjects int    `default:"32" placeholder:"N" help:"Subjects to draw from the prior, or from the posterior of the scans so far (default: ${default})."`
	Draws    int    `default:"2048" placeholder:"N" help:"With [progression]: draws that stand for what is believed of a subject (default: ${default})."`
	scanFlags
	studyFlags
	searchFlags
}

func (c *policiesCommand) Run(ctx context.Context) error {
	const mostSubjects = 10_000
	if c.Policy != "" {
		return fault.Inputf("policies tries every policy, so it does not take --policy")
	}
	c.Policy = design.Terminal
	r, err := c.request("policies", c.Study, experiment.LANO, c.options())
	if err != nil {
		return err
	}
	if err := cmp.Or(inRange("--subjects", c.Subjects, 2, mostSubjects), inRange("--draws", c.Draws, fewestDraws, mostDraws), r.ReadScans(c.Scan, c.Until)); err != nil {
		return err
	}
	// Gains take several fits for each subject, so beside a follow-up they must be asked for.
	if r.Plans, r.Stages = true, c.Subjects*r.Options.Scans; r.Study.Progression != nil {
		r.Plans, r.Draws = c.Criterion != "" && c.Criterion != study.Delay, c.Draws+c.Subjects
	}
	if !r.Plans && r.BackendIsOpen { // a follow-up takes fewer solves than any training
		r.Backend = experiment.FEM
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		policies, err := command.Policies(ctx, lab, c.Subjects)
		if err != nil {
			return err
		}
		return publish(c.outputFlags, policies, text.Policies, resultFile(policies),
			reportFile(func(w io.Writer) error { return report.WritePolicies(w, policies) }))
	})
}
