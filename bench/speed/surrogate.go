package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/sboed/sboed/internal/result"
)

const mostGainError = 0.03

// tutorialSurrogate plans for the tutorial's patient by each backend, from nothing.
func (b *benchmark) tutorialSurrogate(ctx context.Context) error {
	study, err := b.starter(ctx, b.builds()[0], "examples/tutorial/record.json")
	if err != nil {
		return err
	}
	own, _, err := coordinator[result.Plan](ctx, b, 2, "plan", study, "--backend", "lano")
	if err != nil {
		return err
	}
	exact, _, err := coordinator[result.Plan](ctx, b, 2, "plan", study, "--backend", "exact")
	if err != nil {
		return err
	}
	worst := 0.0
	for _, d := range own.output.Designs {
		if i := slices.IndexFunc(exact.output.Designs, func(e result.Design) bool { return slices.Equal(e.Days, d.Days) }); i >= 0 {
			worst = max(worst, math.Abs(d.Added/exact.output.Designs[i].Added-1))
		}
	}
	row("Tutorial: plan by the surrogate, with training", seconds(own.cpu), b.within(own.cpu, 6)+", and "+seconds(exact.cpu)+" without it")
	gainErrorRow("Tutorial: largest error of an added gain", worst)
	gainErrorRow("Tutorial: the surrogate's own bound on that", own.output.Surrogate.GainError)
	return nil
}

// patientSurrogate ranks all designs of 3 scans in 12 days by the map estimator, on a
// coarse mesh and on init's own.
func (b *benchmark) patientSurrogate(ctx context.Context) error {
	const most = 40
	if isAbsent(b.Record) {
		return nil
	}
	if err := b.rankByMAP(ctx, "Patient at 4 mm: ", most, replacing(`^\[mesh\]$`, "[mesh]\nresolution = 4")); err != nil {
		return err
	}
	return b.bounded(ctx, "Patient: ", most, func(ctx context.Context) error { return b.rankByMAP(ctx, "Patient: ", most) })
}

// rankByMAP then has finite elements score a few designs.
func (b *benchmark) rankByMAP(ctx context.Context, label string, most float64, edits ...edit) error {
	study, err := b.starter(ctx, b.builds()[0], b.Record, append(edits, twelveWeeks)...)
	if err != nil {
		return err
	}
	until := fmt.Sprint("--until=", b.Until)
	own, out, err := coordinator[result.Plan](ctx, b, 2, "plan", study, until, "--backend", "lano")
	if err != nil {
		return err
	}
	row(fmt.Sprintf("%s%d designs by map, with training", label, len(own.output.Designs)), seconds(own.cpu), b.within(own.cpu, most))
	gainErrorRow(label+"the surrogate's own bound", own.output.Surrogate.GainError)

	compared, err := run[result.Comparison](ctx, nil, b.programs.Coordinator,
		"compare", study, until, "--ranking-designs", "4", "--ranking-samples", "8", "--out", out, "--json")
	if err != nil {
		return err
	}
	c := compared.output
	row(label+"largest error on 8 fresh samples", fmt.Sprintf("%.1f%%", 100*c.GainError), "with the noise of so few")
	row(label+"one gain by the surrogate", seconds(c.SurrogateSeconds.InformationGain),
		fmt.Sprintf("%.0f times as fast, %.0f times with training, even after %.0f gains", c.Speedup.InformationGain, c.Speedup.Amortized, c.BreakEven))
	return nil
}

// twelveWeeks replaces the last tables of init's study, which are those of progression and design.
func twelveWeeks(text []byte) []byte {
	const design = `[design]
candidates = [126, 133, 140, 147, 154, 161, 168, 175, 182, 189, 196, 203]
remaining = 3
estimator = "map"
samples = 128
`
	rank := regexp.MustCompile(`(?m)^rank = .*$`).Find(text)
	return regexp.MustCompile(`(?s)\[progression\].*`).ReplaceAllLiteral(text, append([]byte(design), rank...))
}

func gainErrorRow(what string, share float64) {
	row(what, fmt.Sprintf("%.1f%%", 100*share), target("3%", share <= mostGainError)[1:])
}
