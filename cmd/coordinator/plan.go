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

type planCommand struct {
	Study string   `arg:"" help:"The study file."`
	Scan  []string `sep:"none" placeholder:"DAY=FILE" help:"A scan made so far; repeat the flag for each."`
	studyFlags
	searchFlags
	verifyFlags
}

func (c *planCommand) Run(ctx context.Context) error {
	r, err := c.request("plan", c.Study, work.LANO, c.options())
	if err != nil {
		return err
	}
	verify, err := c.verification(r)
	if err = cmp.Or(err, r.ReadScans(c.Scan), r.CheckPlan(r.Options)); err != nil {
		return err
	}
	return c.execute(ctx, r, func(job *workflow.Job) error {
		plan, fields, err := job.Plan(ctx, verify)
		if err != nil {
			return err
		}
		return publish(c.outputFlags, plan, text.Plan, resultFile(plan), rankingFile(plan.Stage), designFieldsFile(fields),
			reportFile(func(w io.Writer) error { return report.WritePlan(w, plan, fields) }))
	})
}
