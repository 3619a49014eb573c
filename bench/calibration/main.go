// Command calibration counts how often the program's intervals hold the truth, over
// subjects that come from a study's own prior and noise. From the repository's root:
//
//	make && go run ./bench/calibration bench/calibration/rough.toml --days 20,40,60
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"text/tabwriter"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/result"
)

type benchmark struct {
	Study     string    `arg:"" type:"existingfile" help:"The study of a tumour."`
	Days      []float64 `required:"" help:"The days of the scans, which are candidates."`
	Subjects  int       `default:"100" help:"How many subjects to take."`
	Seed      uint64    `default:"2" help:"Of the subjects."`
	Given     string    `type:"existingfile" placeholder:"NPZ" help:"Subjects that another solver made: their scans, sizes and scalars."`
	Program   string    `default:"bin/sboed-coordinator" type:"existingfile" help:"The coordinator to run."`
	Posterior string    `help:"Its flag of that name."`
}

func main() {
	os.Exit(cli.Main("calibration", "Count how often each interval holds the truth.", &benchmark{}))
}

// tally counts the subjects whose truth an interval held, and those whose truth lay below it.
type tally struct{ held, below int }

func (t *tally) add(truth, low, high float64) {
	if truth < low {
		t.below++
	} else if truth <= high {
		t.held++
	}
}

func (b *benchmark) Run(ctx context.Context) error {
	cohort, err := b.cohort(ctx)
	if err != nil {
		return err
	}
	sizes, scalars := make([]tally, len(cohort.days)), make([]tally, len(cohort.scalars))
	var sampled, unsettled, gradients int
	bar := progress.Start("subjects", len(cohort.subjects))
	defer bar.Close()
	for number, s := range cohort.subjects {
		f, err := b.forecast(ctx, s)
		if err != nil {
			return fmt.Errorf("subject %d: %w", number+1, err)
		}
		for day, size := range s.sizes {
			sizes[day].add(size, f.Size[day].Low, f.Size[day].High)
		}
		for i, name := range cohort.scalars {
			scalars[i].add(s.scalars[i], f.Fit.Scalars[name].Low, f.Fit.Scalars[name].High)
		}
		if bar.Add(1); !f.Fit.Settled() {
			unsettled++
		}
		if f.Fit.Sampler != nil {
			sampled, gradients = sampled+1, gradients+f.Fit.Sampler.Gradients
		}
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "interval\theld\ttruth below it")
	for day, t := range sizes {
		fmt.Fprintf(table, "90%% of the size on day %v\t%d\t%d\n", cohort.days[day], t.held, t.below)
	}
	for i, t := range scalars {
		fmt.Fprintf(table, "95%% of %s\t%d\t%d\n", cohort.scalars[i], t.held, t.below)
	}
	fmt.Fprintf(table, "\nOf %d subjects, %d were sampled, in %d gradients on average. %d did not converge, and are counted too.\n",
		len(cohort.subjects), sampled, gradients/max(sampled, 1), unsettled)
	return table.Flush()
}

// forecast runs the program on a subject's scans, as a user would.
func (b *benchmark) forecast(ctx context.Context, s subject) (*result.Forecast, error) {
	dir, err := os.MkdirTemp("", "calibration")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	args := []string{"forecast", b.Study, "--json", "--out", dir, "--posterior=" + b.Posterior}
	for i, scan := range s.scans {
		file, err := os.Create(filepath.Join(dir, strconv.Itoa(i)+".npy"))
		if err != nil {
			return nil, err
		}
		if err := errors.Join(npy.Write(file, scan), file.Close()); err != nil {
			return nil, err
		}
		args = append(args, "--scan", fmt.Sprint(b.Days[i], "=", file.Name()))
	}
	output, err := exec.CommandContext(ctx, b.Program, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%w: %s", err, exit.Stderr)
	}
	var f result.Forecast
	return &f, cmp.Or(err, json.Unmarshal(output, &f))
}
