// Package experiment is all that commands and tasks know of a model. The
// packages below it implement one kind of model each, and a surrogate can stand
// for any of them.
package experiment

import (
	"context"
	"fmt"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// Experiment is a model with its prior and noise. It has two sets of
// coordinates. Whitened ones, in float32, are those of [laplace.Model]. The
// user's, in float64, are a parameter, which lists the values of the unknowns,
// and a state, which is what one day shows. It is safe for concurrent use.
type Experiment interface {
	// Fields gives the sizes, and the linear parts of the maps between the two.
	lano.Fields
	// ParameterGradient and OutputGradient are the transposes of FieldToParameter and OutputToField.
	ParameterGradient(gradient []float32) []float64
	OutputGradient(weights []float64) []float32

	// Model returns the whitened model of the whole state, for one worker.
	Model(*Errand) laplace.Model
	// Solve returns the state on each day for a parameter, of which the field
	// alone may be given. Nil is the prior mean.
	Solve(errand *Errand, parameter []float64) ([][]float64, error)

	Unknowns() Unknowns
	// PriorMean returns a new slice: the parameter at z = 0, which within bounds is the median.
	PriorMean() []float64
	// PriorVariance returns that of the unknown field at each node. It may be slow.
	PriorVariance() []float64
	// PosteriorVariance returns what a posterior leaves of that.
	PosteriorVariance(prior []float64, p *laplace.Posterior) []float64
	// TotalVariance returns what the a-optimal criterion starts from. It may be slow.
	TotalVariance() float64
	// Norm measures a parameter, or a difference of two.
	Norm(parameter []float64) float64

	// Whiten and Colour turn a state into the model's output, and back.
	Whiten(day int, state []float64) []float32
	Colour(day int, output []float32) []float64
	// Likelihood says how scans come of the model's output.
	Likelihood() Likelihood
	// Observe returns a scan as that likelihood takes it.
	Observe(day int, scan study.Scan) laplace.Observation
	// Show returns what a scan like this one would hold if it were of the state,
	// in the order of [Shown].
	Show(state []float64, like study.Scan) []float64

	// Quantities returns the numbers that sum up a state, as Definition names them.
	Quantities(state []float64) []float64
	// Goal returns what the goal criterion narrows, or nil if the study has none.
	Goal() *Goal
}

// Shown returns the values of a scan, on its own grid.
func Shown(scan study.Scan) []float64 {
	if scan.Image != nil {
		return scan.Image.Values
	}
	return scan.Values
}

// Unknowns names the values of a parameter.
type Unknowns struct {
	Mesh    *mesh.Mesh // of the field that a parameter starts with, or nil
	Scalars []Scalar
	Kept    lano.Span // the coordinates of z that a surrogate must keep whole
	Noise   int       // how many values at the end are the noise's, and no input of the model
}

// Goal is a function of one day's whitened output.
type Goal struct {
	laplace.Goal
	Quantity string
	Linear   bool // its gradient is the same everywhere
}

// Kind makes the experiments of one kind of model. A process has one of each,
// which holds whatever its experiments share.
type Kind interface {
	// Name goes with a definition on the wire.
	Name() string
	// Takes reports whether a study is of this kind.
	Takes(*study.Study) bool
	// Define does no long work, beyond a few solves of a simulator.
	Define(context.Context, *study.Study, Setup) (Definition, error)
	// Open makes the experiment of Definition.Encoded, on any node.
	Open(ctx context.Context, encoded []byte) (Experiment, error)
}

// Setup is what a command adds to a study.
type Setup struct {
	Days []float64 // of the model, ascending
	// FittedUntil, unless it is 0, asks to leave out whatever cannot change a fit
	// of scans up to that day, so that such a fit outlives changes to it.
	FittedUntil float64
	Fitted      int // how many scans are
}

// Definition is an experiment before anything is factorised.
type Definition struct {
	Kind    string
	Encoded []byte
	// Fingerprint is the same for experiments that one surrogate can stand for.
	Fingerprint string
	// Fingerprinted lists in words what goes into it.
	Fingerprinted string

	Dims       laplace.Dims // of the whole state; Parameters may leave out a few scalars
	Sensors    []string     // the names of a measurement's values, if a design may choose among them
	Quantities []string
	Goal       string // the name of a goal that the model has even if the study has none
	Treatments []result.Treatment
	// Extensions names what the study could add to a model that fits badly.
	Extensions []string
	NoiseKey   string // that sets most of the noise, if that is not noise_variance
	// Differenced says that each derivative takes a solve for every unknown.
	Differenced bool
	Memory      Memory
}

// Memory estimates the bytes that an open experiment and each of its solvers hold.
type Memory struct {
	Shared, PerSolver float64
	Measured          int // the values of a measurement, if they are more than the state's
	Spared            int // days on which no scan is fitted or planned, so that no sketch has them
}

// WorkerBytes estimates what a worker holds for posteriors of some rank.
func (d Definition) WorkerBytes(rank int) float64 {
	const float32Bytes, block, workMatrices = 4, 16, 5
	rows := (rank+block-1)/block*block + block // of a sketch
	states := rows*(d.Dims.Days-d.Memory.Spared+workMatrices) + block*d.Memory.Spared
	return d.Memory.PerSolver + float32Bytes*float64(max(d.Dims.Outputs, d.Memory.Measured))*float64(states)
}

// Kinds are those that a program knows.
type Kinds []Kind

// Define asks the kind that takes the study.
func (k Kinds) Define(ctx context.Context, s *study.Study, setup Setup) (Definition, error) {
	for _, kind := range k {
		if kind.Takes(s) {
			definition, err := kind.Define(ctx, s, setup)
			definition.Kind = kind.Name()
			return definition, err
		}
	}
	return Definition{}, fmt.Errorf("%s: this program has no model for such a study", s.Path)
}

// Open asks the kind of that name.
func (k Kinds) Open(ctx context.Context, name string, encoded []byte) (Experiment, error) {
	for _, kind := range k {
		if kind.Name() == name {
			return kind.Open(ctx, encoded)
		}
	}
	return nil, fmt.Errorf("this program has no model of the kind %q", name)
}
