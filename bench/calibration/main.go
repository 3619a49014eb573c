// Command calibration counts how often 95% intervals hold the truth, over subjects
// that are simulated from a study's own prior and noise. From the repository's root:
//
//	go run ./bench/calibration testdata/treated/study.toml --days 20,50,80
package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/laplace"
)

type benchmark struct {
	Study    string    `arg:"" type:"existingfile" help:"A study with unknown scalars."`
	Days     []float64 `required:"" help:"The days of the scans."`
	Subjects int       `default:"100" help:"How many subjects to simulate."`
	Seed     uint64    `default:"2" help:"Of the subjects."`
}

func main() {
	os.Exit(cli.Main("calibration", "Count how often each scalar's 95% interval holds the truth.", &benchmark{}))
}

// misses holds, for each scalar and subject, (truth − estimate) / standard deviation.
type misses [][]float64

func (m misses) add(unknowns []fem.Unknown, truth []float32, p *laplace.Posterior) {
	for i, u := range unknowns {
		m[i] = append(m[i], float64(truth[u.Position]-p.MAP[u.Position])/p.Deviation(u.Position))
	}
}

func (m misses) describe(scalar int) string {
	held := slices.DeleteFunc(slices.Clone(m[scalar]), func(miss float64) bool { return math.Abs(miss) > 1.96 })
	mean, deviation := stat.MeanStdDev(m[scalar], nil)
	return fmt.Sprintf("%d of %d\t%+.2f ± %.2f", len(held), len(m[scalar]), mean, deviation)
}

func (b *benchmark) Run(ctx context.Context) error {
	s, err := tables.Load(b.Study)
	if err != nil {
		return err
	}
	s.Problem.Days = slices.Sorted(slices.Values(b.Days))
	model, err := fem.New(s.Problem)
	if err != nil {
		return err
	}
	worker, unknowns := design.NewWorker(model), model.Unknowns()
	stage := &design.Stage{Options: design.Options{Rank: s.Rank, Seed: b.Seed}, Posterior: laplace.Prior(model.Dims())}
	atMAP, atMean, unconverged := make(misses, len(unknowns)), make(misses, len(unknowns)), 0
	for index := range b.Subjects {
		subject, err := worker.Simulate(stage, index)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		scans := subject.Data(design.Design{Days: model.Dims().AllDays()}, nil)
		posterior := worker.Condition(scans, stage.Options)
		centred := worker.Recentre(posterior, scans, stage.Options)
		if centred.Stop == laplace.Failed {
			return fmt.Errorf("subject %d: %w", index, centred.Err)
		}
		if posterior.Stop != laplace.Converged || centred.Stop != laplace.Converged {
			unconverged++
		}
		atMAP.add(unknowns, subject.Parameter, posterior)
		atMean.add(unknowns, subject.Parameter, centred)
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "scalar\theld at the MAP point\tmiss, in deviations\theld at the mean\tmiss, in deviations")
	for i, u := range unknowns {
		fmt.Fprintf(table, "%s\t%s\t%s\n", name(s, u), atMAP.describe(i), atMean.describe(i))
	}
	fmt.Fprintf(table, "\n%d subjects did not converge, and are counted too.\n", unconverged)
	return table.Flush()
}

func name(s *tables.Study, u fem.Unknown) string {
	switch u.Kind {
	case fem.Diffusion:
		return "diffusion in " + s.RegionNames[s.Problem.Regions[u.Index].Tag]
	case fem.Sensitivity:
		return "sensitivity to " + s.DrugNames[u.Index]
	default:
		return map[fem.Kind]string{fem.Capacity: "capacity", fem.GrowthShift: "growth shift", fem.Alpha: "radiosensitivity"}[u.Kind]
	}
}
