package lano

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/soap"
	"github.com/sboed/sboed/numerics/laplace"
)

// Control steers a training run. Nothing in it changes a digit of the result.
type Control struct {
	Workers int
	// Resume is a checkpoint of a run with the same data and options, or nil.
	Resume []byte
	// AfterEpoch, unless it is nil, hears of each epoch. Its error ends the run.
	AfterEpoch func(Epoch) error
}

// Epoch reports one pass over the training samples. A loss is a sum of the
// squared relative errors of values and of derivatives, averaged over the days.
type Epoch struct {
	Done, Total                  int
	TrainingLoss, ValidationLoss float64
	// Checkpoint encodes the state of the run. It is valid until AfterEpoch returns.
	Checkpoint func() ([]byte, error)
}

// Train fits a network to data, keeps the weights of the epoch with the lowest
// validation loss, or of the last if only 16 samples judge that, and tests them. The
// options that shaped the data (ranks, sample counts and directions) are taken from it.
func Train(ctx context.Context, data *Data, options Options, control Control) (*Surrogate, error) {
	asked := options
	options = options.withDataOf(data.options)
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := data.untrained(options)
	s.Description.Asked = asked
	t := newTrainer(s.network, data, max(control.Workers, 1))
	defer t.crew.Close()
	if control.Resume != nil {
		if err := t.restore(control.Resume); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrCheckpoint, err)
		}
	}
	for t.Epochs < options.Epochs {
		epoch, err := t.epoch(ctx)
		if err == nil && control.AfterEpoch != nil {
			err = control.AfterEpoch(epoch)
		}
		if err != nil {
			return nil, err
		}
	}
	s.weights = t.best
	return s, s.test(data.tests)
}

// untrained returns a surrogate that lacks only its weights and their errors.
func (d *Data) untrained(o Options) *Surrogate {
	s := &Surrogate{bases: d.bases, scales: d.scales(), Description: Description{
		Options: o, Seed: d.seed, Days: d.bases.shape().Days, DrawnSamples: d.drawn, FailedSamples: d.failed, Failure: d.cause,
	}}
	if o.Architecture == LANO {
		s.Description.HeadWidths = s.scales.headWidths(o.Hidden)
	}
	s.network = newNetwork(s.Description, s.scales)
	for _, layer := range s.network.Layers {
		s.Description.Weights += (layer.In + 1) * layer.Out
	}
	return s
}

// trainer finds the gradient of a batch, and then lets each layer take its step.
type trainer struct {
	progress
	*learner
	data          *Data
	weights, best []kernel.Matrix
	optimizers    []*soap.Optimizer
	workspaces    []soap.Workspace // by worker
	largestFirst  []int            // the layers

	// The step under way.
	step   int
	rate   float64
	update func(worker, i int)
}

// progress is the part of a checkpoint that is not matrices.
type progress struct {
	Run      run
	Epochs   int
	BestLoss float64
}

// run tells one training run from another.
type run struct {
	Version int // of checkpoints
	Options Options
	Seed    uint64
}

func newTrainer(n *network, data *Data, workers int) *trainer {
	t := &trainer{
		progress: progress{Run: run{checkpointFormat.Version, n.options, data.seed}, BestLoss: math.MaxFloat64},
		data:     data, weights: n.initialWeights(laplace.NewStream(data.seed, streamKey, weightStream)), best: n.NewWeights(),
	}
	t.learner = newLearner(newLoss(n, data.training), t.weights, min(n.options.Batch/groupSize, len(data.training)), workers)
	t.workspaces, t.update = make([]soap.Workspace, len(t.evaluators)), t.updateLayer
	for i, w := range t.weights {
		t.optimizers, t.largestFirst = append(t.optimizers, soap.New(w.Rows, w.Cols)), append(t.largestFirst, i)
	}
	slices.SortStableFunc(t.largestFirst, func(i, j int) int { return len(t.weights[j].Data) - len(t.weights[i].Data) })
	return t
}

func (t *trainer) epoch(ctx context.Context) (Epoch, error) {
	order := laplace.NewStream(t.data.seed, streamKey, shuffleStream, uint64(t.Epochs)).Perm(len(t.data.training))
	size := len(t.batch)
	losses := make([]float64, len(order)/size) // the few groups left over wait for another epoch
	for i := range losses {
		if err := ctx.Err(); err != nil {
			return Epoch{}, err
		}
		for j := range t.batch {
			t.batch[j] = t.data.training[order[i*size+j]]
		}
		t.step = t.Epochs*len(losses) + i + 1
		t.rate = t.Run.Options.LearningRate * schedule(t.step, t.Run.Options.Epochs*len(losses))
		losses[i] = t.takeStep()
	}
	t.Epochs++
	epoch := Epoch{t.Epochs, t.Run.Options.Epochs, stat.Mean(losses, nil), t.meanLoss(t.data.validation), t.checkpoint}
	if !(epoch.TrainingLoss+epoch.ValidationLoss < math.Inf(1)) {
		return epoch, errors.New("training diverged: lower the learning rate")
	}
	if epoch.ValidationLoss < t.BestLoss || len(t.data.validation) == 1 { // one outlier can rule a single group
		t.BestLoss = epoch.ValidationLoss
		for i, w := range t.weights {
			t.best[i].CopyFrom(w)
		}
	}
	return epoch, nil
}

// schedule rises to 1 over the first steps and falls linearly to 0 at the end.
func schedule(step, steps int) float64 {
	const warmUp = 0.03
	done := float64(step) / float64(steps+1)
	return min(done/warmUp, (1-done)/(1-warmUp))
}

// takeStep returns the loss of the batch before the step.
func (t *trainer) takeStep() float64 {
	loss := t.differentiate()
	t.crew.Each(len(t.weights), t.update)
	return loss
}

func (t *trainer) updateLayer(worker, i int) {
	layer := t.largestFirst[i]
	t.optimizers[layer].Step(&t.workspaces[worker], t.weights[layer], t.gradient(layer), t.step, t.rate, t.Run.Options.WeightDecay)
}
