// Command cluster measures how a study scales over node processes on loopback.
// From the repository's root, on a machine with two idle cores:
//
//	go run ./bench/cluster STUDY --model FILE
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"text/tabwriter"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/testbed"
)

type benchmark struct {
	Study       string `arg:"" type:"existingfile" help:"The study to plan."`
	Model       string `type:"existingfile" help:"Its LANO model (default: train one first, untimed)."`
	FEMSamples  int    `name:"fem-samples" default:"16" help:"Samples of each FEM run, which plans one scan; 0 leaves them out."`
	LANOSamples int    `name:"lano-samples" default:"128" help:"Samples of each LANO run; 0 leaves them out."`
	Crowd       int    `default:"32" help:"Nodes of the last LANO run; 0 leaves it out."`
}

func main() {
	os.Exit(cli.Main("cluster", "Time `plan` on one, two and many one-worker nodes.", &benchmark{}))
}

func (b *benchmark) Run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "sboed-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	programs, err := testbed.Build(dir)
	if err != nil {
		return err
	}
	if b.Model == "" && b.LANOSamples > 0 {
		b.Model = filepath.Join(dir, "model.safetensors")
		if err := train(ctx, programs, b.Study, dir); err != nil {
			return err
		}
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "backend\tnodes\ttasks\tseconds\tgains/s\tspeed-up\tcoordinator's CPU\tper task\tcores fed\t")
	femErr := b.series(ctx, table, programs, []int{1, 2}, "fem", b.FEMSamples, "--scans", "1")
	lanoErr := b.series(ctx, table, programs, []int{1, 2, b.Crowd}, "lano", b.LANOSamples, "--model", b.Model)
	return errors.Join(femErr, lanoErr, table.Flush())
}

// series plans on each number of nodes, and checks that the plans are identical.
func (b *benchmark) series(ctx context.Context, table *tabwriter.Writer, programs testbed.Programs, counts []int, backend string, samples int, flags ...string) error {
	args := append([]string{"plan", b.Study, "--json", "--backend", backend, "--samples", strconv.Itoa(samples)}, flags...)
	var first measurement
	for i, nodes := range counts {
		if nodes == 0 || samples == 0 {
			continue
		}
		fmt.Fprintf(os.Stderr, "%s, nodes: %d\n", backend, nodes)
		m, err := measure(ctx, programs, nodes, args)
		if err != nil {
			return err
		}
		if i == 0 {
			first = m
		} else if string(m.plan.Designs) != string(first.plan.Designs) {
			return fmt.Errorf("%s on %d nodes gave another plan than on one", backend, nodes)
		}
		coordinator, workers := m.coordinatorCPU.Seconds(), m.nodeCPU.Seconds()
		fmt.Fprintf(table, "%s\t%d\t%d\t%.1f\t%.1f\t%.2f\t%.2f%%\t%.2f ms\t%.0f\t\n", backend, nodes, m.tasks, m.wall.Seconds(),
			float64(m.plan.InformationGains)/m.wall.Seconds(), first.wall.Seconds()/m.wall.Seconds(),
			100*coordinator/(coordinator+workers), 1000*coordinator/float64(m.tasks), workers/coordinator)
	}
	return nil
}
