package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"

	"github.com/sboed/sboed/numerics/fem"
)

// plans has the time and memory of larger and larger ones.
func (b *benchmark) plans(ctx context.Context) error {
	if err := b.growPlan(ctx, []string{"--samples", "16"}, []string{"--samples", "160"}); err != nil {
		return err
	}
	return b.growPlan(ctx, []string{"--scans", "1", "--samples", "256"}, []string{"--scans", "3", "--samples", "256"})
}

// growth refines the built-in slice from the paper's size to ten times that.
func (b *benchmark) growth(ctx context.Context) error {
	const papersResolution, mostTime = 0.093, 15
	text, err := os.ReadFile("examples/paper.toml")
	if err != nil {
		return err
	}
	var coarse outcome[probed]
	for i, resolution := range []float64{papersResolution, papersResolution / math.Sqrt(10)} {
		path := filepath.Join(b.dir, "refined.toml")
		refined := regexp.MustCompile(`(?m)^resolution = .*$`).ReplaceAll(text, fmt.Append(nil, "resolution = ", resolution))
		if err := os.WriteFile(path, refined, 0o600); err != nil {
			return err
		}
		s, err := b.withScheme(path, fem.Split, b.Step)
		if err != nil {
			return err
		}
		o, err := b.probe(ctx, "", s.Path, "--samples", "1", "--designs", "16")
		if err != nil {
			return err
		}
		if i == 0 {
			coarse = o
		}
		f, label := o.output, fmt.Sprint(o.output.Nodes, " nodes: ")
		over := func(ratio float64) string {
			if i == 0 {
				return "1×"
			}
			return fmt.Sprintf("%.1f×", ratio) + target(fmt.Sprint(mostTime, "×"), ratio <= mostTime)
		}
		row(label+"forward solve", seconds(f.Forward), over(f.Forward/coarse.output.Forward))
		row(label+"FEM information gain", seconds(f.Gain), fmt.Sprintf("%s, %.1f Newton and %.1f CG iterations", over(f.Gain/coarse.output.Gain), f.Newton, f.CG))
		row(label+"peak memory of one worker", mebibytes(o.peak), fmt.Sprintf("%.1f×", o.peak/coarse.peak))
	}
	return nil
}

func (b *benchmark) growPlan(ctx context.Context, variants ...[]string) error {
	for _, args := range variants {
		o, err := b.plan(ctx, args...)
		if err != nil {
			return err
		}
		row(fmt.Sprintf("LANO plan of %d designs on %d samples", len(o.output.Designs), o.output.Settings.Samples), seconds(o.cpu), mebibytes(o.peak))
	}
	return nil
}
