package main

import (
	"cmp"
	"context"
	"io"

	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/internal/work"
	"github.com/sboed/sboed/internal/workflow"
)

type runCommand struct {
	Study string `arg:"" optional:"" help:"The study file (default: the built-in demo)."`
	Truth string `placeholder:"FILE" help:"The subject's log growth rate (default: a draw from the prior)."`
	studyFlags
	searchFlags
	verifyFlags
}

func (c *runCommand) Run(ctx context.Context) error {
	r, err := c.request("run", c.Study, work.LANO, c.options())
	if err != nil {
		return err
	}
	verify, err := c.verification(r)
	if err = cmp.Or(err, r.ReadParameter(c.Truth), r.CheckPlan(r.Options)); err != nil {
		return err
	}
	return c.execute(ctx, r, func(job *workflow.Job) error {
		run, fields, err := job.Run(ctx, verify)
		if err != nil {
			return err
		}
		return publish(c.outputFlags, run, text.Run, resultFile(run), rankingFile(run.Stages...), designFieldsFile(fields),
			reportFile(func(w io.Writer) error { return report.WriteRun(w, run, fields) }))
	})
}
