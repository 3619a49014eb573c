package workflow

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/work"
	"github.com/sboed/sboed/numerics/lano"
)

// checkpointInterval bounds the training that a crash loses.
const checkpointInterval = 5 * time.Second

// Train makes the study's surrogate, unless the output directory has that very one.
func (j *Job) Train(ctx context.Context) (*result.Training, error) {
	model, err := readModel(j.modelPath())
	if err != nil || model.Fingerprint != work.Fingerprint(j.Study.Problem) || model.Options != j.Study.LANO || model.Seed != j.TrainingSeed {
		if model, err = j.train(ctx); err != nil {
			return nil, err
		}
	}
	j.model = model
	if err := j.useModel(ctx); err != nil {
		return nil, err
	}
	return &result.Training{
		Days: j.Study.Candidates, StateError: model.StateError, JacobianError: model.JacobianError,
		Architecture: string(model.Options.Architecture), TestSamples: model.Options.TestSamples, Record: j.record(),
	}, nil
}

func (j *Job) train(ctx context.Context) (*storedModel, error) {
	options, fingerprint := j.Study.LANO, work.Fingerprint(j.Study.Problem)
	slog.Info("training a surrogate", "architecture", options.Architecture, "samples", options.Samples, "epochs", options.Epochs)
	source := &work.Source{Engine: j.exact}
	data, err := lano.Collect(ctx, source, options, j.TrainingSeed)
	if err != nil {
		return nil, err
	}
	t := trainer{Job: j, name: fmt.Sprintf("training %s %+v %d", fingerprint, options, j.TrainingSeed)}
	surrogate, err := t.run(ctx, data)
	if err != nil {
		return nil, err
	}
	surrogate.Description.Fingerprint = fingerprint
	file, err := surrogate.Encode(j.exact.FEM)
	if err != nil {
		return nil, err
	}
	model, err := j.storeModel(file, result.Offline{Bases: source.BasisSeconds, Data: source.DataSeconds, Training: t.seconds})
	if err != nil {
		return nil, err
	}
	return model, j.coordinator.DeleteCheckpoint(t.name)
}

// trainer shows and checkpoints one training run.
type trainer struct {
	*Job
	name    string  // of the checkpoint
	seconds float64 // of CPU, scaled to all epochs if the run was resumed

	bar    *progress.Bar
	epochs int // done by this process
	saved  time.Time
}

func (t *trainer) run(ctx context.Context, data *lano.Data) (*lano.Surrogate, error) {
	checkpoint, _, err := t.coordinator.LoadCheckpoint(t.name)
	if err != nil {
		return nil, err
	}
	options := t.Study.LANO
	t.bar, t.saved = progress.Start("training", options.Epochs), time.Now()
	defer t.bar.Close()
	control := lano.Control{Workers: t.Workers, Resume: checkpoint, AfterEpoch: t.afterEpoch}
	if control.Workers == 0 {
		control.Workers = runtime.GOMAXPROCS(0) // nodes cannot train
	}
	start := cputime.Seconds()
	surrogate, err := lano.Train(ctx, data, options, control)
	if errors.Is(err, lano.ErrCheckpoint) {
		slog.Warn("training from the start", "cause", err)
		control.Resume = nil
		surrogate, err = lano.Train(ctx, data, options, control)
	}
	t.seconds = (cputime.Seconds() - start) * float64(options.Epochs) / float64(max(t.epochs, 1))
	return surrogate, err
}

func (t *trainer) afterEpoch(epoch lano.Epoch) error {
	if t.epochs == 0 && epoch.Done > 1 {
		slog.Info("resuming training", "epoch", epoch.Done)
		t.bar.Skip(epoch.Done - 1)
	}
	t.epochs++
	t.bar.Add(1)
	t.coordinator.Metrics().SetTrainingLoss(epoch.TrainingLoss, epoch.ValidationLoss)
	if time.Since(t.saved) < checkpointInterval || epoch.Done == epoch.Total {
		return nil
	}
	checkpoint, err := epoch.Checkpoint()
	if err != nil {
		return err
	}
	t.saved = time.Now()
	return t.coordinator.SaveCheckpoint(t.name, checkpoint)
}
