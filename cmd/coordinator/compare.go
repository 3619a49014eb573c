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
	scanFlags
	studyFlags
	Search    design.Search    `enum:",exhaustive,race,greedy,swap" default:"" placeholder:"NAME" help:"How the surrogate finds its design (default: exhaustive)."`
	Estimator design.Estimator `enum:",map,linear" default:"" placeholder:"NAME" help:"map (default), or linear (default after scans, if the study plans with it)."`
}

func (c *compareCommand) Run(ctx context.Context) error {
	if c.Backend == experiment.FEM {
		return fault.Inputf("compare runs both backends, so it does not take --backend exact")
	}
	// The paper's figures are for its own estimator, whatever the study plans with.
	r, err := c.request("compare", c.Study, experiment.LANO, design.Options{Search: c.Search, Estimator: cmp.Or(c.Estimator, design.MAP), Policy: design.Terminal, Criterion: design.EIG})
	if err != nil {
		return err
	}
	if err := cmp.Or(inRange("--ranking-designs", c.RankingDesigns, 1, design.MaxDesigns),
		inRange("--ranking-samples", c.RankingSamples, 2, design.MaxScores), r.ReadScans(c.Scan, c.Until)); err != nil {
		return err
	}
	if c.Estimator == "" && r.NeedScans() == nil && design.Estimator(r.Study.Estimator) == design.Linear {
		r.Options.Estimator = design.Linear
	}
	r.Backend, r.BackendIsOpen, r.Plans, r.OneStage = experiment.LANO, false, true, true
	return c.execute(ctx, r, func(lab *command.Lab) error {
		comparison, err := command.Compare(ctx, lab, command.Verify{Designs: c.RankingDesigns, Samples: c.RankingSamples})
		if err != nil {
			return err
		}
		return publish(c.outputFlags, comparison, text.Comparison, resultFile(comparison),
			reportFile(func(w io.Writer) error { return report.WriteComparison(w, comparison) }))
	})
}
