package lano

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"go.uber.org/goleak"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEveryNetworkLearnsTheToy(t *testing.T) {
	skipIfShort(t)
	forEachNetwork(t, func(t *testing.T, o Options) {
		o.Hidden, o.OutputRank, o.Samples, o.TestSamples, o.Epochs = 16, toyOutputs, 512, 32, 80
		d := trainToy(t, o).Description
		if slices.Max(d.StateError) > 0.01 || slices.Max(d.JacobianError) > 0.05 {
			t.Errorf("the errors are %.3f for states and %.3f for Jacobians", d.StateError, d.JacobianError)
		}
	})
}

// The reported errors are worked out again here in the model's own coordinates.
func TestReportedErrorsFollowTheirDefinition(t *testing.T) {
	o, model := smallOptions(), newToy()
	s := trainToy(t, o)
	points := randomMatrix(laplace.NewStream(1, streamKey, uint64(TestTask), 0), o.TestSamples, toyParameters)
	exact, reduced := model.NewSolver(), s.NewSolver()
	for day := range toyDays {
		var state, jacobian float64
		for i := range points.Rows {
			y, guess := model.Dims().NewSeries(1, []int{day}), s.Dims().NewSeries(1, []int{day})
			exact.Forward(points.RowRange(i, i+1), y)
			reduced.Forward(kernel.View(1, o.InputRank, s.ReduceParameter(points.Row(i))), guess)
			state += distance(s.ExpandOutput(day, guess[day].Data), y[day].Data) / float64(points.Rows)
			var got, want []float32
			for j := range o.InputRank {
				unit := kernel.NewMatrix(1, o.InputRank)
				unit.Data[j] = 1
				exact.Tangent(0, kernel.View(1, toyParameters, s.ExpandParameter(unit.Data)), y)
				reduced.Tangent(0, unit, guess)
				got, want = append(got, guess[day].Data...), append(want, coordinates(s.OutputBasis(), y[day].Data)...)
			}
			jacobian += distance(got, want) / float64(points.Rows)
		}
		if d := s.Description; math.Abs(d.StateError[day]/state-1) > 1e-4 || math.Abs(d.JacobianError[day]/jacobian-1) > 1e-4 {
			t.Errorf("day %d: the errors are %g and %g, want %g and %g", day, d.StateError[day], d.JacobianError[day], state, jacobian)
		}
	}
}

func TestWorkersChangeNoDigit(t *testing.T) {
	o := smallOptions()
	o.Samples, o.Batch, o.Epochs = 160, 48, 10
	data := collectToy(t, o)
	want := encodeToy(t, trainOn(t, data, o, Control{Workers: 1}))
	for _, workers := range []int{2, 3, 100} {
		if !bytes.Equal(encodeToy(t, trainOn(t, data, o, Control{Workers: workers})), want) {
			t.Errorf("%d workers trained another model than one", workers)
		}
	}
}

// checkpoints trains, and returns the checkpoint of every epoch.
func checkpoints(t *testing.T, data *Data, o Options) (s *Surrogate, saved [][]byte) {
	t.Helper()
	s = trainOn(t, data, o, Control{AfterEpoch: func(e Epoch) error {
		checkpoint, err := e.Checkpoint()
		saved = append(saved, checkpoint)
		return err
	}})
	return s, saved
}

func TestAResumedRunChangesNoDigit(t *testing.T) {
	o := smallOptions()
	o.Epochs = 16
	data := collectToy(t, o)
	whole, saved := checkpoints(t, data, o)
	for _, done := range []int{1, 9, o.Epochs} {
		epochs := 0
		resumed := trainOn(t, data, o, Control{Workers: 2, Resume: saved[done-1], AfterEpoch: func(Epoch) error { epochs++; return nil }})
		if epochs != o.Epochs-done || !bytes.Equal(encodeToy(t, resumed), encodeToy(t, whole)) {
			t.Errorf("resumed after epoch %d, it took %d more and may have changed", done, epochs)
		}
	}
}

func TestAForeignCheckpointIsRefused(t *testing.T) {
	o := smallOptions()
	data := collectToy(t, o)
	_, saved := checkpoints(t, data, o)
	other := o
	other.LearningRate /= 2
	for name, c := range map[string]struct {
		options    Options
		checkpoint []byte
	}{"other options": {other, saved[0]}, "cut short": {o, saved[0][:len(saved[0])-4]}, "empty": {o, []byte{}}} {
		if _, err := Train(context.Background(), data, c.options, Control{Resume: c.checkpoint}); !errors.Is(err, ErrCheckpoint) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestTrainingCanBeStopped(t *testing.T) {
	o, full := smallOptions(), errors.New("the disk is full")
	data := collectToy(t, o)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if _, err := Train(ctx, data, o, Control{Workers: 2, AfterEpoch: func(Epoch) error { return full }}); !errors.Is(err, full) {
		t.Errorf("after the callback's error, the error is %v", err)
	}
	if _, err := Train(ctx, data, o, Control{Workers: 2, AfterEpoch: func(Epoch) error { cancel(); return nil }}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling, the error is %v", err)
	}
}

func TestNoveltyTellsAScanUnlikeTheTrainingSamples(t *testing.T) {
	s := trainToy(t, smallOptions())
	scan := slices.Repeat([]float32{10}, toyOutputs) // the toy's output at z = 0
	if novelty := s.Novelty(1, s.ReduceOutput(1, scan)); novelty != 0 {
		t.Errorf("a typical scan has novelty %g", novelty)
	}
	kernel.Axpy(-100, s.OutputBasis().Row(0), scan) // the toy's outputs stay within 15 of their middle
	if novelty := s.Novelty(1, s.ReduceOutput(1, scan)); novelty < 85 || novelty > 100 {
		t.Errorf("a scan that is 100 away has novelty %g", novelty)
	}
}
