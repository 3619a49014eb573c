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

type planCommand struct {
	Study string `arg:"" help:"The study file."`
	subjectFlags
	studyFlags
	searchFlags
	verifyFlags
}

func (c *planCommand) Run(ctx context.Context) error {
	r, err := c.request("plan", c.Study, experiment.LANO, c.options())
	if err != nil {
		return err
	}
	verify, err := c.verification(r)
	if err = cmp.Or(err, c.addTo(r)); err != nil {
		return err
	}
	r.Plans, r.OneStage = true, true
	return c.execute(ctx, r, func(lab *command.Lab) error {
		plan, fields, err := command.Plan(ctx, lab, verify)
		if err != nil {
			return err
		}
		return publish(c.outputFlags, plan, text.Plan, resultFile(plan), rankingFile(plan.Stage), fieldsFile(fields), drawsFile(fields),
			reportFile(func(w io.Writer) error { return report.WritePlan(w, plan, fields) }))
	})
}
