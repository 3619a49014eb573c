package training

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/lano"
)

// checkpointInterval bounds the training that a crash loses.
const checkpointInterval = 5 * time.Second

// Course is what to train, and where.
type Course struct {
	Coordinator *actors.Coordinator
	Exact       *tasks.Dispatcher
	Fingerprint string
	Options     lano.Options
	Seed        uint64
	Dir         string // for the model file
	Workers     int    // in this process
}

// Current returns the directory's current model if this very course made it, else nil.
func (c Course) Current() *File {
	model, err := Read(currentPath(c.Dir))
	if err != nil || model.Fingerprint != c.Fingerprint || model.Asked != c.Options || model.Seed != c.Seed {
		return nil
	}
	return model
}

// Train makes a surrogate, and stores it as the directory's current model.
func (c Course) Train(ctx context.Context) (*File, error) {
	slog.Info("training a surrogate", "architecture", c.Options.Architecture, "samples", c.Options.Samples, "epochs", c.Options.Epochs)
	source := &tasks.Source{Exact: c.Exact}
	data, err := lano.Collect(ctx, source, c.Options, c.Seed)
	if err != nil {
		return nil, err
	}
	t := trainer{Course: c, name: fmt.Sprintf("training %s %+v %d", c.Fingerprint, c.Options, c.Seed)}
	surrogate, err := t.run(ctx, data)
	if err != nil {
		return nil, err
	}
	surrogate.Description.Fingerprint = c.Fingerprint
	file, err := surrogate.Encode(c.Exact.Experiment)
	if err != nil {
		return nil, err
	}
	model, err := store(c.Dir, file, result.Offline{Bases: source.BasisSeconds, Data: source.DataSeconds, Training: t.seconds})
	if err != nil {
		return nil, err
	}
	return model, c.Coordinator.DeleteCheckpoint(t.name)
}

// trainer shows and checkpoints one training run.
type trainer struct {
	Course
	name    string  // of the checkpoint
	seconds float64 // of CPU, scaled to all epochs if the run was resumed

	bar    *progress.Bar
	epochs int // done by this process
	saved  time.Time
}

func (t *trainer) run(ctx context.Context, data *lano.Data) (*lano.Surrogate, error) {
	checkpoint, _, err := t.Coordinator.LoadCheckpoint(t.name)
	if err != nil {
		return nil, err
	}
	options := t.Options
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
	t.Coordinator.Metrics().SetTrainingLoss(epoch.TrainingLoss, epoch.ValidationLoss)
	if time.Since(t.saved) < checkpointInterval || epoch.Done == epoch.Total {
		return nil
	}
	checkpoint, err := epoch.Checkpoint()
	if err != nil {
		return err
	}
	t.saved = time.Now()
	return t.Coordinator.SaveCheckpoint(t.name, checkpoint)
}
