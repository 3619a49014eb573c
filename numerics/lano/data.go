package lano

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Data is what networks are trained and tested on.
type Data struct {
	options              Options
	seed                 uint64
	bases                *Bases
	strengths            []float64 // of the input modes
	training, validation []group
	tests                []testCases
}

// Collect runs the source twice: for the bases, and then for the training,
// validation and test samples. Ranks are lowered to what the model has.
func Collect(ctx context.Context, source Source, options Options, seed uint64) (*Data, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	dims := source.Dims()
	d := &Data{options: options.fitTo(dims), seed: seed}
	sketches, err := d.run(ctx, source, d.tasks(BasisTask, d.options.BasisSamples/groupSize))
	if err != nil {
		return nil, err
	}
	if d.bases, d.strengths, err = findBases(dims, sketches, d.options, seed); err != nil {
		return nil, err
	}

	// The longest tasks go first, so that workers finish together.
	groups := d.options.Samples / groupSize
	tasks := slices.Concat(
		d.tasks(TestTask, d.options.TestSamples/testGroupSize), d.tasks(ValidationTask, max(1, groups/16)), d.tasks(TrainingTask, groups))
	results, err := d.run(ctx, source, tasks)
	if err != nil {
		return nil, err
	}
	shape := d.bases.shape()
	for i, result := range results {
		switch tasks[i].Kind {
		case TestTask:
			d.tests = append(d.tests, shape.viewTestCases(result))
		case ValidationTask:
			d.validation = append(d.validation, shape.viewGroup(result))
		default:
			d.training = append(d.training, shape.viewGroup(result))
		}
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

// run checks results, which may have come from far away.
func (d *Data) run(ctx context.Context, source Source, tasks []Task) ([][]float32, error) {
	results, err := source.Run(ctx, tasks, d.bases)
	if err != nil {
		return nil, err
	}
	if len(results) != len(tasks) {
		return nil, fmt.Errorf("%d tasks gave %d results", len(tasks), len(results))
	}
	for i, task := range tasks {
		want := sketchLen(source.Dims())
		if task.Kind == TestTask {
			want = d.bases.shape().testCasesLen()
		} else if task.Kind != BasisTask {
			want = d.bases.shape().groupLen(task.Directions)
		}
		if len(results[i]) != want || !finite(results[i]) {
			return nil, fmt.Errorf("the result of task %+v is not %d finite numbers", task, want)
		}
	}
	return results, nil
}

func finite(x []float32) bool { return squaredNorm(x) < math.Inf(1) }
