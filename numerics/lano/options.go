package lano

import (
	"fmt"

	"github.com/sboed/sboed/numerics/laplace"
)

// Architecture is a kind of network.
type Architecture string

// The architectures.
const (
	LANO      Architecture = "lano"       // a token for each day, with causal attention
	DIPNet    Architecture = "dipnet"     // a separate residual network for each day
	NeuralODE Architecture = "neural-ode" // one residual network that steps from day to day
)

const maxDirections, mostFeatures, mostSamples = 64, 1024, 1 << 20

// Options size the data, the network and the training. Start from [OptionsFor].
type Options struct {
	Architecture Architecture `json:"architecture"`
	Heads        int          `json:"heads"`     // 1, or 2 for separate heads for values and Jacobians
	Hidden       int          `json:"hidden"`    // features of a token
	Attention    int          `json:"attention"` // features of a query, key or value

	InputRank    int `json:"input_rank"`
	OutputRank   int `json:"output_rank"`
	BasisSamples int `json:"basis_samples"`
	Samples      int `json:"samples"`    // for training; a sixteenth as many more are for validation
	Directions   int `json:"directions"` // in which each of those is differentiated
	TestSamples  int `json:"test_samples"`

	// Grow lets both ranks, Hidden and Samples rise together, where the signal is so strong
	// that the modes would cut off much of a gain.
	Grow bool `json:"grow,omitempty"`
	// Scalars are parameters that are each of interest alone. The input modes span them whole.
	Scalars Span `json:"scalars,omitzero"`

	Epochs       int     `json:"epochs"`
	Batch        int     `json:"batch"` // a multiple of 16; each 16 can go to a core of their own
	LearningRate float64 `json:"learning_rate"`
	WeightDecay  float64 `json:"weight_decay"`
}

// Span is a run of a model's parameters.
type Span struct {
	First int `json:"first"`
	Count int `json:"count"`
}

func (s Span) end() int { return s.First + s.Count }

// DefaultOptions returns the options that were tuned on the paper's study.
func DefaultOptions() Options {
	return Options{
		Architecture: LANO, Heads: 1, Hidden: 96, Attention: 8,
		InputRank: 96, OutputRank: 96, BasisSamples: 1024, Samples: 2304, Directions: 4, TestSamples: 24,
		Grow: true, Epochs: 60, Batch: 128, LearningRate: 0.015,
	}
}

// fewParameters is the most that a model has whose every call is taken to be dear.
const fewParameters = 32

// OptionsFor returns options that suit a model's sizes. A model of few parameters
// gets few samples, each with its whole Jacobian: that costs no more calls than one
// direction does if it comes from finite differences.
func OptionsFor(dims laplace.Dims) Options {
	const steps = 2500 // of training
	o := DefaultOptions().fitTo(dims)
	if dims.Parameters > fewParameters {
		return o
	}
	o.Hidden, o.Directions, o.BasisSamples = max(32, roundUp(dims.Parameters, groupSize)), dims.Parameters, roundUp(max(o.InputRank, o.OutputRank), groupSize)
	o.Samples, o.TestSamples, o.Batch = 128+32*dims.Parameters, 16, 2*groupSize
	o.Epochs = steps * o.Batch / o.Samples
	return o
}

// OptionError says which option is wrong.
type OptionError struct {
	Key     string // the option's name in JSON
	Problem string
}

func (e *OptionError) Error() string { return e.Key + " " + e.Problem }

// Validate returns an [*OptionError] for the first option that is wrong.
func (o Options) Validate() error {
	for _, size := range []struct {
		key                string
		value, least, most int
	}{
		{"heads", o.Heads, 1, 2}, {"hidden", o.Hidden, 4, mostFeatures}, {"attention", o.Attention, 1, 1024},
		{"input_rank", o.InputRank, 1, 1024}, {"output_rank", o.OutputRank, 1, 1024},
		{"basis_samples", o.BasisSamples, groupSize, 1 << 14}, {"samples", o.Samples, groupSize, mostSamples},
		{"directions", o.Directions, 1, maxDirections}, {"test_samples", o.TestSamples, 1, 1 << 14},
		{"epochs", o.Epochs, 1, 1 << 20}, {"batch", o.Batch, groupSize, 1 << 12},
	} {
		if size.value < size.least || size.value > size.most {
			return &OptionError{size.key, fmt.Sprintf("must be from %d to %d, not %d", size.least, size.most, size.value)}
		}
	}
	switch {
	case builders[o.Architecture] == nil:
		return &OptionError{"architecture", fmt.Sprintf("must be %q, %q or %q, not %q", LANO, DIPNet, NeuralODE, o.Architecture)}
	case o.Heads == 2 && o.Architecture != LANO:
		return &OptionError{"heads", fmt.Sprintf("must be 1 for the architecture %q", o.Architecture)}
	case o.Batch%groupSize != 0:
		return &OptionError{"batch", fmt.Sprintf("must be a multiple of %d, not %d", groupSize, o.Batch)}
	case o.BasisSamples < max(o.InputRank, o.OutputRank):
		return &OptionError{"basis_samples", fmt.Sprintf("must be at least input_rank and output_rank, not %d", o.BasisSamples)}
	case o.Scalars.Count < 0 || o.Scalars.First < 0 || o.Scalars.end() < 0:
		return &OptionError{"scalars", fmt.Sprintf("must be a run of parameters, not %d from number %d", o.Scalars.Count, o.Scalars.First)}
	case o.InputRank < o.Scalars.Count:
		return &OptionError{"input_rank", fmt.Sprintf("must be at least the %d unknown scalars, not %d", o.Scalars.Count, o.InputRank)}
	case !(o.LearningRate > 0 && o.LearningRate <= 1):
		return &OptionError{"learning_rate", fmt.Sprintf("must be above 0 and at most 1, not %g", o.LearningRate)}
	case !(o.WeightDecay >= 0 && o.WeightDecay <= 1):
		return &OptionError{"weight_decay", fmt.Sprintf("must be from 0 to 1, not %g", o.WeightDecay)}
	}
	return nil
}

// fitTo lowers the ranks to what a small model has, and rounds the sample counts up to whole tasks.
func (o Options) fitTo(dims laplace.Dims) Options {
	o.InputRank, o.OutputRank = min(o.InputRank, dims.Parameters), min(o.OutputRank, dims.Outputs)
	o.BasisSamples, o.Samples = roundUp(o.BasisSamples, groupSize), roundUp(o.Samples, groupSize)
	o.TestSamples = roundUp(o.TestSamples, testGroupSize)
	return o
}

// Ranks grow by rankStep at a time. Training costs their cube, so they stop at mostRank.
const rankStep, mostRank = 48, 240

func (o Options) canGrow(dims laplace.Dims) bool {
	return o.Grow && o.InputRank < dims.Parameters && max(o.InputRank, o.OutputRank)+rankStep <= min(mostRank, o.BasisSamples)
}

// grown has more modes, a larger network, and more samples for it.
func (o Options) grown() Options {
	o.InputRank, o.OutputRank, o.Hidden = o.InputRank+rankStep, o.OutputRank+rankStep, min(o.Hidden+rankStep*2/3, mostFeatures)
	o.Samples = min(o.Samples+o.Samples/3, mostSamples)
	return o
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// withDataOf replaces the options that shape the data. If that has grown, so does the network.
func (o Options) withDataOf(data Options) Options {
	if o.Grow && data.InputRank > o.InputRank {
		o.Hidden = max(o.Hidden, data.Hidden)
	}
	o.InputRank, o.OutputRank, o.Directions, o.Scalars = data.InputRank, data.OutputRank, data.Directions, data.Scalars
	o.BasisSamples, o.Samples, o.TestSamples = data.BasisSamples, data.Samples, data.TestSamples
	return o
}
