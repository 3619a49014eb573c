// Command speed times sboed beside its peers, one process at a time, and prints
// each figure with its target. From the repository's root, on an idle machine:
//
//	make bench [STUDY=FILE] [BENCHFLAGS="--only forward,gains"]
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/numerics/fem"
)

type commands struct {
	All   benchmark `cmd:"" default:"withargs" help:"Run the benchmarks."`
	Probe probe     `cmd:"" hidden:""`
	Solve solve     `cmd:"" hidden:""`
}

type benchmark struct {
	Study string   `arg:"" type:"existingfile" help:"The study to time."`
	Only  []string `default:"study,gains,network,kernels,forecast,plan,cores,clinic,subject,tutorial,surrogate,gradient,brain,forward,growth,plans,workers" enum:"study,gains,network,kernels,forecast,plan,cores,clinic,subject,tutorial,surrogate,gradient,brain,forward,growth,plans,workers" help:"The parts to run."`

	Step        float64 `default:"0.5" help:"The step of the split scheme, with which the study is timed."`
	EulerStep   float64 `default:"0.1" help:"The step of backward Euler, with which FEniCS solves it."`
	Model       string  `type:"existingfile" help:"The surrogate for the split scheme (default: the one that the study part trains)."`
	Record      string  `default:"../shared/reference/patient/record.json" help:"The patient to time."`
	Until       float64 `default:"119" help:"The day of the patient's last scan to fit."`
	Clinic      string  `default:"../shared/reference/clinic/volume/record.json" help:"A patient with outlines, surgery and maps."`
	ClinicUntil float64 `default:"140" help:"The day of that patient's last scan to fit."`
	Seed        uint64  `default:"1" help:"Of the simulated subject."`
	Release     string  `type:"existingdir" placeholder:"DIR" help:"An earlier release to time too: its source, after make."`
	Python      string  `default:"/usr/bin/python3" help:"A Python that has FEniCS, SciPy and PyTorch."`

	dir          string // for all that is written
	study, euler *tables.Study
	programs     testbed.Programs
	fenics       float64              // F, in CPU seconds
	whole        *outcome[result.Run] // the study on two workers, once it has run
}

var partsWithoutF = []string{"cores", "gradient", "growth", "plans"}

func main() {
	os.Exit(cli.Main("speed", "Time sboed beside FEniCS, SciPy, PyTorch and OpenBLAS.", new(commands)))
}

func (b *benchmark) Run(ctx context.Context) (err error) {
	if b.dir, err = os.MkdirTemp("", "sboed-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if b.study, err = b.withScheme(b.Study, fem.Split, b.Step); err != nil {
		return err
	}
	if b.euler, err = b.withScheme(b.Study, fem.BackwardEuler, b.EulerStep); err != nil {
		return err
	}
	if b.programs, err = testbed.Build(b.dir); err != nil {
		return err
	}
	if slices.ContainsFunc(b.Only, func(part string) bool { return !slices.Contains(partsWithoutF, part) }) {
		if err := b.measureFEniCS(ctx); err != nil {
			return err
		}
	}
	parts := map[string]func(context.Context) error{
		"study": b.wholeStudy, "gains": b.gains, "network": b.network, "kernels": b.kernels,
		"forecast": b.patientForecast, "plan": b.patientPlan, "cores": b.cores, "clinic": b.clinic, "subject": b.subject, "gradient": b.gradient,
		"tutorial": b.tutorialSurrogate, "surrogate": b.patientSurrogate,
		"brain": b.brain, "forward": b.forward, "growth": b.growth, "plans": b.plans, "workers": b.workers,
	}
	for _, name := range b.Only {
		fmt.Printf("\n%s\n", name)
		if failure := parts[name](ctx); failure != nil {
			if err = errors.Join(err, fmt.Errorf("%s: %w", name, failure)); ctx.Err() != nil {
				break
			}
			row("The rest of this part", "failed", "the cause is at the end")
		}
	}
	return err
}
