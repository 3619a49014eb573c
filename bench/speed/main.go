// Command speed times sboed beside its peers, one process at a time, and prints
// ratios. From the repository's root, on an idle machine:
//
//	make bench [STUDY=FILE] [BENCHFLAGS="--only forward,gains"]
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/testbed"
)

type commands struct {
	All   benchmark `cmd:"" default:"withargs" help:"Run the benchmarks."`
	Probe probe     `cmd:"" hidden:""`
}

type benchmark struct {
	Study  string   `arg:"" type:"existingfile" help:"The study to time."`
	Only   []string `default:"forward,study,gains,network,kernels,growth" enum:"forward,study,gains,network,kernels,growth" help:"The parts to run."`
	Model  string   `type:"existingfile" help:"The study's surrogate (default: the one that the study part trains)."`
	Python string   `default:"/usr/bin/python3" help:"A Python that has FEniCS, SciPy and PyTorch."`

	dir      string // for all that is written
	study    *study.Study
	programs testbed.Programs
	fenics   float64 // F, in CPU seconds
}

func main() {
	os.Exit(cli.Main("speed", "Time sboed beside FEniCS, SciPy, PyTorch and OpenBLAS.", new(commands)))
}

func (b *benchmark) Run(ctx context.Context) (err error) {
	if b.study, err = study.Load(b.Study); err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp("", "sboed-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if b.programs, err = testbed.Build(b.dir); err != nil {
		return err
	}
	if err := b.measureFEniCS(ctx); err != nil {
		return err
	}
	parts := map[string]func(context.Context) error{
		"forward": b.forward, "study": b.wholeStudy, "gains": b.gains, "network": b.network, "kernels": b.kernels, "growth": b.growth,
	}
	for _, name := range b.Only {
		fmt.Println()
		if err := parts[name](ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// row prints a figure, and what to compare it with.
func row(what, figure, ratios string) { fmt.Printf("%-46s %-12s %s\n", what, figure, ratios) }

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.3g ms", 1000*s)
	}
	return fmt.Sprintf("%.3g s", s)
}

func (b *benchmark) inF(s float64) string {
	if s < b.fenics {
		return fmt.Sprintf("F/%.0f", b.fenics/s)
	}
	return fmt.Sprintf("%.1f F", s/b.fenics)
}

func mebibytes(bytes float64) string { return fmt.Sprintf("%.0f MiB", bytes/(1<<20)) }
