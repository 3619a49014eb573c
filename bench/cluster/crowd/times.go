package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/design"
)

// times are the CPU seconds of real work. A task takes Sample, and then the time
// of each batch of its designs.
type times struct {
	Open    float64            // once on a node: factorising, and reading the model
	Sample  float64            // simulating and sketching
	Batches map[string]float64 // by the days of the first design
}

func timed(work func()) float64 {
	start := cputime.Seconds()
	work()
	return cputime.Seconds() - start
}

// measureTimes scores each batch on other samples, so that their spread counts too.
func measureTimes(view *experiment.View, stage *design.Stage, designs []design.Design) times {
	const leastSeconds = 0.2
	worker, sample := design.NewWorker(view.Measured(experiment.NewErrand(context.Background()))), 0
	mean := func(designs []design.Design) float64 {
		total, first := 0.0, sample
		for ; total < leastSeconds; sample++ {
			total += timed(func() { worker.Score(stage, sample, designs) })
		}
		return total / float64(sample-first)
	}
	mean(designs[:1]) // makes the workspaces
	t := times{Sample: mean(nil), Batches: map[string]float64{}}
	for batch := range slices.Chunk(designs, view.Dims().Batch) {
		t.Batches[fmt.Sprint(batch[0].Days)] = max(mean(batch)-t.Sample, 0)
	}
	return t
}

// of returns the time of a task with designs of these days.
func (t times) of(days []string) float64 {
	seconds := t.Sample
	for _, key := range days {
		seconds += t.Batches[key]
	}
	return seconds
}

func readTimes(path string) (t times, err error) {
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &t)
	}
	return t, err
}

func (t times) write(path string) error {
	text, err := json.MarshalIndent(t, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}
