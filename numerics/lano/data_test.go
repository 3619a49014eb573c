package lano

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestInputBasisFindsTheDirectionsThatMatter(t *testing.T) {
	data := collectToy(t, smallOptions())
	for mode := range 3 {
		if kept := squaredNorm(coordinates(data.bases.inputs.RowRange(0, 3), toyMode(mode))); math.Abs(kept-1) > 1e-4 {
			t.Errorf("the first three modes hold %g of direction %d", kept, mode)
		}
	}
	if strengths := data.bases.strengths.Data; strengths[3] > 1e-4*strengths[2] {
		t.Errorf("the strengths are %v, but only three directions matter", strengths)
	}
}

func TestScalarsLieWhollyInTheInputBasis(t *testing.T) {
	o := smallOptions()
	o.InputRank, o.Scalars = 5, Span{First: 8, Count: 2}
	inputs := collectToy(t, o).bases.inputs
	wanted := [][]float32{kernel.Identity(toyParameters).Row(8), kernel.Identity(toyParameters).Row(9), toyMode(0), toyMode(1), toyMode(2)}
	for i, direction := range wanted {
		if kept := squaredNorm(coordinates(inputs, direction)); math.Abs(kept-1) > 1e-5 {
			t.Errorf("the modes hold %g of direction %d", kept, i)
		}
	}
	o.Scalars.First = toyParameters - 1
	if _, err := Collect(context.Background(), Local(newToy(), 1), o, 1); err == nil {
		t.Error("scalars beyond the parameters were taken")
	}
}

func TestBasesAreOrthonormalAndNoLargerThanTheModel(t *testing.T) {
	o := smallOptions()
	o.InputRank, o.OutputRank = 30, 30
	bases := collectToy(t, o).bases
	if want := (shape{toyParameters, toyDays, toyOutputs}); bases.shape() != want {
		t.Fatalf("the shape is %v, want %v", bases.shape(), want)
	}
	for _, modes := range []kernel.Matrix{bases.inputs, bases.outputs} {
		for i := range modes.Rows {
			products := coordinates(modes, modes.Row(i))
			if products[i]--; squaredNorm(products) > 1e-10 {
				t.Errorf("mode %d is off by %v", i, products)
			}
		}
	}
}

func TestTasksRepeatOnAnySolverAndKindsShareNoSamples(t *testing.T) {
	var shipped Bases
	encoded, err := collectToy(t, smallOptions()).bases.MarshalBinary()
	if err := errors.Join(err, shipped.UnmarshalBinary(encoded)); err != nil {
		t.Fatal(err)
	}
	wide, narrow := newToy(), newToy()
	narrow.batch = 3
	var starts []float32
	for _, kind := range []TaskKind{BasisTask, TrainingTask, ValidationTask, TestTask} {
		for index := range 2 {
			task := Task{Kind: kind, Seed: 1, Index: index, Directions: 2}
			first, err1 := task.Run(wide.Dims(), wide.NewSolver(), &shipped)
			second, err2 := task.Run(narrow.Dims(), narrow.NewSolver(), &shipped)
			if err := errors.Join(err1, err2); err != nil || !slices.Equal(first, second) {
				t.Fatalf("%+v depends on the solver's batch, or fails: %v", task, err)
			}
			if slices.Contains(starts, first[0]) {
				t.Errorf("%+v repeats another task's sample", task)
			}
			starts = append(starts, first[0])
		}
	}
}

func TestMalformedTasksAreRefused(t *testing.T) {
	model, bases := newToy(), collectToy(t, smallOptions()).bases
	for _, c := range []struct {
		task  Task
		bases *Bases
	}{
		{Task{Kind: TestTask}, nil}, {Task{Kind: TestTask}, new(Bases)}, {Task{Kind: 9}, bases},
		{Task{Kind: TrainingTask}, bases}, {Task{Kind: TrainingTask, Directions: 1 << 30}, bases},
	} {
		if _, err := c.task.Run(model.Dims(), model.NewSolver(), c.bases); err == nil {
			t.Errorf("%+v was done", c.task)
		}
	}
}

// spoilt changes the results of a source.
type spoilt struct {
	Source
	spoil func([][]float32) [][]float32
}

func (s spoilt) Run(ctx context.Context, tasks []Task, bases *Bases) ([][]float32, error) {
	results, err := s.Source.Run(ctx, tasks, bases)
	return s.spoil(results), err
}

func TestMalformedResultsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func([][]float32) [][]float32{
		"missing": func(r [][]float32) [][]float32 { return r[1:] },
		"short":   func(r [][]float32) [][]float32 { r[1] = r[1][1:]; return r },
		"long":    func(r [][]float32) [][]float32 { r[1] = append(r[1], 0); return r },
		"count":   func(r [][]float32) [][]float32 { r[1][len(r[1])-1] = 17; return r },
		"NaN":     func(r [][]float32) [][]float32 { r[1][7] = float32(math.NaN()); return r },
	} {
		if _, err := Collect(context.Background(), spoilt{Local(newToy(), 1), spoil}, smallOptions(), 1); err == nil {
			t.Errorf("a result that is %s was taken", name)
		}
	}
}

func TestAModelThatIgnoresItsParametersIsLearnt(t *testing.T) {
	constant := laplace.Explicit{Parameters: 5, Days: 2, Outputs: 6, Evaluate: func(day int, _, y []float64, _ [][]float64) error {
		y[0] = float64(day)
		return nil
	}}
	data, err := Collect(context.Background(), Local(constant, 1), smallOptions(), 1)
	if err != nil {
		t.Fatal(err)
	}
	d := trainOn(t, data, smallOptions(), Control{}).Description
	if worst := slices.Max(slices.Concat(d.StateError, d.JacobianError)); !(worst < 1e-5) {
		t.Errorf("the errors are %v and %v", d.StateError, d.JacobianError)
	}
}

func TestValidateNamesTheWrongOption(t *testing.T) {
	if err := DefaultOptions().Validate(); err != nil {
		t.Fatal(err)
	}
	for key, spoil := range map[string]func(*Options){
		"architecture":  func(o *Options) { o.Architecture = "gpt" },
		"heads":         func(o *Options) { o.Architecture, o.Heads = DIPNet, 2 },
		"hidden":        func(o *Options) { o.Hidden = 1 << 30 },
		"samples":       func(o *Options) { o.Samples = -1 },
		"basis_samples": func(o *Options) { o.BasisSamples = o.InputRank - 1 },
		"scalars":       func(o *Options) { o.Scalars.First = -1 },
		"input_rank":    func(o *Options) { o.Scalars.Count = o.InputRank + 1 },
		"batch":         func(o *Options) { o.Batch = 40 },
		"learning_rate": func(o *Options) { o.LearningRate = math.NaN() },
		"weight_decay":  func(o *Options) { o.WeightDecay = -1 },
	} {
		o := DefaultOptions()
		spoil(&o)
		if wrong, ok := errors.AsType[*OptionError](o.Validate()); !ok || wrong.Key != key || !strings.HasPrefix(wrong.Error(), key+" must") {
			t.Errorf("%s: the error is %v", key, wrong)
		}
	}
}
