package design

import (
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Verification is a second opinion on some designs of a plan.
type Verification struct {
	Designs []Verified // in the order asked for
	Tally
}

// Verified is a design's estimate, corrected by a more exact backend.
type Verified struct {
	Design
	Samples    int  // on which both backends scored it
	Exact      Mean // the exact backend's gain on those
	Correction Mean // the exact backend's gain minus the plan's
	CEIG       Mean // the plan's, plus the correction
	Gap        Mean // of the criterion, behind the first design, likewise corrected
}

// Verify scores the designs at some positions of the ranking again, on the first
// samples of the plan, by another evaluator, for which scans are the plan's
// scans. The corrected estimates are unbiased for that evaluator; they are
// precise when its workers have a Coupling to the plan's backend.
func (p *Plan) Verify(ctx context.Context, exact Evaluator, scans laplace.Data, positions []int, samples int) (*Verification, error) {
	var designs []Design
	for _, position := range positions {
		designs = append(designs, p.Ranking[position].Design)
	}
	planner := Planner{Options: p.table.stage.Options, Evaluator: exact}
	planner.Samples = min(samples, planner.Samples)
	if len(designs) == 0 || planner.Samples < 2 {
		return nil, fmt.Errorf("cannot verify %d designs on %d samples", len(designs), samples)
	}
	// A design that a race dropped lacks samples, on which the others are judged.
	if _, err := p.table.best(ctx, designs); err != nil {
		return nil, err
	}
	second, err := planner.newTable(ctx, scans, p.table.stage.Days)
	if err != nil {
		return nil, err
	}
	second.stage.Draws = p.table.stage.Draws
	if _, err := second.best(ctx, designs); err != nil {
		return nil, err
	}
	// Both tables must leave out the same samples.
	first := *p.table
	first.failed = slices.Clone(first.failed)
	for sample, failed := range second.failed {
		first.failed[sample] = first.failed[sample] || failed
	}
	second.failed = first.failed

	v := &Verification{Tally: second.Tally}
	planned, checked := first.rowsOf(designs), second.rowsOf(designs)
	for i, design := range designs {
		gains := first.values(planned[i], informationGain)
		exactGains := second.values(checked[i], informationGain)
		corrections := excess(exactGains, gains)
		gaps := first.differences(planned[0], planned[i], first.criterion())
		v.Designs = append(v.Designs, Verified{
			Design: design, Samples: len(corrections), Exact: MeanOf(exactGains[:len(corrections)]),
			Correction: MeanOf(corrections), CEIG: corrected(gains, corrections),
			Gap: corrected(gaps, excess(second.differences(checked[0], checked[i], first.criterion()), gaps)),
		})
	}
	return v, nil
}
