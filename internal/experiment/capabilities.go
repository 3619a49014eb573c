package experiment

import (
	"context"
	"math/rand/v2"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/laplace"
)

// The interfaces of this file are what only some experiments can give.

// Density is given by an experiment whose state is a density on the mesh of its
// unknowns. Its first quantities are the size and the volume, in that order.
type Density interface {
	// Initial returns the state of day 0.
	Initial() []float64
	// Threshold returns the density above which a place counts as tumour.
	Threshold() float64
	// Volumes returns the measure that each node stands for.
	Volumes() []float64
}

// Pictures is given by an experiment whose scans may be pictures of its density.
type Pictures interface {
	Density
	// NoiseVariance returns that of a scan's integral over a unit of measure.
	NoiseVariance() float64
	// Residuals returns the integrals of scan − state over blocks near the tumour,
	// each in units of its noise, for ever larger blocks. It is nil for a scan that
	// tells nothing of that noise.
	Residuals(state []float64, scan study.Scan) [][]float64
}

// PicturesOf returns an experiment's pictures, unless sensors read it.
func PicturesOf(e Experiment) (Pictures, bool) {
	pictures, ok := e.(Pictures)
	return pictures, ok && e.Likelihood().IsWhole()
}

// Outlined is given by an experiment whose scans show outlines of its density. Its
// methods take the unknowns of its link, as [Likelihood.OwnAt] gives them.
type Outlined interface {
	// Outlines returns their names, with the outermost first.
	Outlines() []string
	// Levels returns the density at the edge of each.
	Levels(own []float32) []float64
	// Depict returns all of a day's quantities, as the definition names them: the size, the
	// volume of the first outline, ScanSize, ScanVolume, and the volume of each outline.
	// The state is that of the output. Counts has a block of nodes for each outline, and gains 1 inside it.
	Depict(day int, output, own []float32, state, counts []float64, noiseFactor float64, rng *rand.Rand) []float64
}

// These quantities are the size and the volume that a scan shows, with its noise.
const (
	ScanSize   = "scan_size"
	ScanVolume = "scan_volume"
)

// Warped is given by an experiment whose user's coordinates may not be linear in the whitened
// ones. Its linear maps then stop short of them, and each value is warped on its own.
type Warped interface {
	// Warp turns PriorMean + ParameterToField(z) into the parameter, and gives each value's derivative.
	Warp(linear []float64) (parameter, slopes []float64)
	// Unwarp undoes that. A value that the prior rules out is an error, and counts as the nearest that it allows.
	Unwarp(parameter []float64) (linear []float64, err error)
	// ColourSlopes returns the derivative of each value of Colour by that of OutputToField.
	ColourSlopes(day int, output []float32) []float64
}

// Varied is given by an experiment whose z starts with a field, of which the prior variance may be estimated.
type Varied interface {
	// FieldSize returns how many coordinates that field has.
	FieldSize() int
	// WithField returns the experiment in which it has factor times the variance.
	WithField(factor float64) Experiment
}

// Narrowing is given by an experiment that can fit scans on the part of its mesh that is near them.
type Narrowing interface {
	// Narrowed returns that part, which has the same z, and the scans as it takes them. It is nil
	// if little would be saved. Calls in a row for one part return the same experiment.
	Narrowed(scans laplace.Data) (Experiment, laplace.Data)
}

// Fronts is given by an experiment whose state travels as a front.
type Fronts interface {
	// FrontSpeeds returns the logarithm of that speed in each region that has some
	// of the tumour, named as the region is.
	FrontSpeeds(state []float64) []Scalar
}

// Inspected is given by the experiment of a study whose model is served.
type Inspected interface {
	// Inspect checks the server's derivatives, and times its calls.
	Inspect(context.Context) (*result.Inspection, error)
}

// Discretised is given by an experiment that can measure the error of its mesh and step.
type Discretised interface {
	// Examine measures that error at a parameter.
	Examine(parameter []float64) (Resolution, error)
	// Refinement returns how a mesh twice as fine changes the states at a parameter, on the
	// first so many days. It is nil if that mesh is too dear.
	Refinement(parameter []float64, days int) [][]float64
	// HalfStep returns the experiment with time steps half as long.
	HalfStep() (Experiment, error)
}

// Resolution is how well the mesh and the time step follow a solution. Errors
// and changes are relative, and those of the worst day.
type Resolution struct {
	Undershoot    float64 // how far the state falls below zero
	EdgeOverFront float64 // the length of an edge over the width of the front
	// MeshState and MeshSize are the changes on a mesh twice as fine. They are
	// measured only where the front is in doubt, and that mesh is affordable.
	MeshState, MeshSize float64
	StepState           float64 // the error against the limit of short steps
	Order               int     // of the scheme in time
}

// Limit returns the error of a value against the limit of short steps, from how
// much it exceeds that of half the step.
func (r Resolution) Limit(excess float64) float64 {
	growth := float64(int(1) << r.Order)
	return excess * growth / (growth - 1)
}
