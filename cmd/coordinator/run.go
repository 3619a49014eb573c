package main

import (
	"cmp"
	"context"
	"io"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/report/text"
)

type runCommand struct {
	Study string `arg:"" optional:"" help:"The study file (default: the built-in demo)."`
	Truth string `placeholder:"FILE" help:"The subject's log growth rate (default: a draw from the prior, or from the posterior of the scans so far)."`
	scanFlags
	studyFlags
	searchFlags
	verifyFlags
}

func (c *runCommand) Run(ctx context.Context) error {
	r, err := c.request("run", c.Study, experiment.LANO, c.options())
	if err != nil {
		return err
	}
	verify, err := c.verification(r)
	if err = cmp.Or(err, r.ReadParameter(c.Truth), r.ReadScans(c.Scan, c.Until)); err != nil {
		return err
	}
	r.Plans, r.Stages = true, r.Options.Scans
	return c.execute(ctx, r, func(lab *command.Lab) error {
		run, fields, err := command.Run(ctx, lab, verify)
		if err != nil {
			return err
		}
		return publish(c.outputFlags, run, text.Run, resultFile(run), rankingFile(run.Stages...), fieldsFile(fields),
			reportFile(func(w io.Writer) error { return report.WriteRun(w, run, fields) }))
	})
}
