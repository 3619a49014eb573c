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
	"github.com/sboed/sboed/numerics/design"
)

type compareCommand struct {
	Study          string `arg:"" help:"The study file."`
	RankingDesigns int    `default:"16" placeholder:"N" help:"Designs that FEM ranks too: the surrogate's best, and others across its ranking (default: ${default})."`
	RankingSamples int    `default:"16" placeholder:"N" help:"Samples on which FEM ranks them (default: ${default})."`
	studyFlags
	Search design.Search `enum:",exhaustive,race,greedy,swap" default:"" placeholder:"NAME" help:"How the surrogate finds its static design (default: exhaustive)."`
}

func (c *compareCommand) Run(ctx context.Context) error {
	if c.Backend == experiment.FEM {
		return fault.Inputf("compare runs both backends, so it does not take --backend exact")
	}
	// The paper's figures are for its own estimator, whatever the study plans with.
	r, err := c.request("compare", c.Study, experiment.LANO, design.Options{Search: c.Search, Estimator: design.MAP, Policy: design.Terminal, Criterion: design.EIG})
	if err != nil {
		return err
	}
	if err := cmp.Or(inRange("--ranking-designs", c.RankingDesigns, 1, design.MaxDesigns),
		inRange("--ranking-samples", c.RankingSamples, 2, design.MaxScores)); err != nil {
		return err
	}
	r.Backend, r.Plans = experiment.LANO, true
	return c.execute(ctx, r, func(lab *command.Lab) error {
		comparison, err := command.Compare(ctx, lab, command.Verify{Designs: c.RankingDesigns, Samples: c.RankingSamples})
		if err != nil {
			return err
		}
		return publish(c.outputFlags, comparison, text.Comparison, resultFile(comparison),
			reportFile(func(w io.Writer) error { return report.WriteComparison(w, comparison) }))
	})
}
