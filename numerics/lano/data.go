package lano

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Data is what networks are trained and tested on.
type Data struct {
	options              Options
	seed                 uint64
	bases                *Bases
	training, validation []group
	tests                []testCase
	tally
}

// Collect runs the source twice: for the bases, and then for the training,
// validation and test samples. Ranks are lowered to what the model has. Draws
// that cannot be solved are left out, and counted in the [Description]; more
// than a quarter of them are an error.
func Collect(ctx context.Context, source Source, options Options, seed uint64) (*Data, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	dims := source.Dims()
	if end := options.Scalars.end(); end > dims.Parameters {
		return nil, &OptionError{"scalars", fmt.Sprintf("must lie within the model's %d parameters, not reach to %d", dims.Parameters, end)}
	}
	d := &Data{options: options.fitTo(dims), seed: seed}
	sketches, err := d.run(ctx, source, d.tasks(BasisTask, d.options.BasisSamples/groupSize))
	if err != nil {
		return nil, err
	}
	if d.bases, d.options, err = findBases(dims, sketches[BasisTask], d.options, seed); err != nil {
		return nil, err
	}

	// The longest tasks go first, so that workers finish together.
	groups := d.options.Samples / groupSize
	results, err := d.run(ctx, source, slices.Concat(
		d.tasks(TestTask, d.options.TestSamples/testGroupSize), d.tasks(ValidationTask, max(1, groups/16)), d.tasks(TrainingTask, groups)))
	if err != nil {
		return nil, err
	}
	shape := d.bases.shape()
	d.training, d.validation = shape.groups(rowsOf(results[TrainingTask])), shape.groups(rowsOf(results[ValidationTask]))
	for _, row := range rowsOf(results[TestTask]) {
		d.tests = append(d.tests, shape.viewTestCase(row))
	}
	return d, nil
}

func (d *Data) tasks(kind TaskKind, count int) []Task {
	tasks := make([]Task, count)
	for i := range tasks {
		tasks[i] = Task{Kind: kind, Seed: d.seed, Index: i}
		if kind == TrainingTask || kind == ValidationTask {
			tasks[i].Directions = d.options.Directions
		}
	}
	return tasks
}

// run returns the draws that were solved, by the kind of their task.
func (d *Data) run(ctx context.Context, source Source, tasks []Task) (map[TaskKind][]draws, error) {
	results, err := source.Run(ctx, tasks, d.bases)
	if err != nil {
		return nil, err
	}
	if len(results) != len(tasks) {
		return nil, fmt.Errorf("%d tasks gave %d results", len(tasks), len(results))
	}
	byKind := map[TaskKind][]draws{}
	for i, task := range tasks {
		solved, err := d.unpack(task.layout(source.Dims(), d.bases), results[i])
		if err != nil {
			return nil, fmt.Errorf("the result of task %+v is damaged: %w", task, err)
		}
		byKind[task.Kind] = append(byKind[task.Kind], solved)
	}
	return byKind, d.check(slices.Collect(maps.Values(byKind))...)
}

func finite(x []float32) bool { return squaredNorm(x) < math.Inf(1) }
