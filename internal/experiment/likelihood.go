package experiment

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// Likelihood is all that lies between a model's output and a scan: first any
// sensors, and then Gaussian noise or a link. Its zero value adds noise of
// variance 1 to the whole output.
type Likelihood struct {
	// Rows takes the output to what sensors read, in units of their noise. It has
	// no rows if the output itself is measured.
	Rows kernel.Matrix
	Link Link // or nil
	// Own has a row for each unknown of the link, which is that row times z. The
	// model ignores those coordinates, and [Unknowns].Kept covers them.
	Own kernel.Matrix

	factor  float64         // on the noise's variance; 0 is 1
	offsets [][]float32     // that sensors add on each day
	modes   *lano.Surrogate // in which whole scans are seen, or nil
}

// Link is a likelihood that is not Gaussian.
type Link interface {
	laplace.Link
	// WithNoise returns the link whose noise has factor times the variance. Both take
	// the same values for a measurement.
	WithNoise(factor float64) Link
}

// NoiseFactor returns that on the variance of the experiment's own noise.
func (l Likelihood) NoiseFactor() float64 {
	if l.factor == 0 {
		return 1
	}
	return l.factor
}

// IsWhole reports whether scans show the whole state, and not sensors' readings.
func (l Likelihood) IsWhole() bool { return l.Rows.Rows == 0 }

// link returns the link with its present noise.
func (l Likelihood) link() Link {
	if l.NoiseFactor() == 1 {
		return l.Link
	}
	return l.Link.WithNoise(l.factor)
}

// sharpness multiplies outputs and measurements, so that their noise has variance 1.
func (l Likelihood) sharpness() float32 {
	if l.Link != nil {
		return 1
	}
	return float32(1 / math.Sqrt(l.NoiseFactor()))
}

func (l Likelihood) sharpened(values []float32) []float32 { return times(l.sharpness(), values) }

// through returns the likelihood of a surrogate's output. Whole Gaussian scans are
// reduced to its modes, so that nothing touches the mesh. Others need it expanded.
func (l Likelihood) through(s *lano.Surrogate) Likelihood {
	reduced, basis, dims := l, s.OutputBasis(), s.Dims()
	switch {
	case !l.IsWhole():
		reduced.Rows = kernel.NewMatrix(l.Rows.Rows, dims.Outputs)
		kernel.MulT(reduced.Rows, l.Rows, basis)
	case l.Link != nil:
		reduced.Rows = kernel.NewMatrix(basis.Cols, basis.Rows)
		kernel.Transpose(reduced.Rows, basis)
	default:
		reduced.modes = s
		return reduced
	}
	for day := range dims.Days {
		reduced.offsets = append(reduced.offsets, l.Read(s.ExpandOutput(day, make([]float32, dims.Outputs))))
	}
	reduced.Own = kernel.NewMatrix(l.Own.Rows, dims.Parameters)
	for i := range l.Own.Rows {
		copy(reduced.Own.Row(i), s.ReduceParameter(l.Own.Row(i)))
	}
	return reduced
}

// of returns the model of what is measured, given that of the whole state and its goal.
func (l Likelihood) of(model laplace.Model, goal *Goal) laplace.Model {
	if l.sharpness() != 1 {
		model = scaled{model, l.sharpness()}
	}
	if goal != nil {
		model = laplace.WithGoal(model, goal.scaled(l.sharpness()))
	}
	if !l.IsWhole() {
		model = laplace.Observe(model, l.Rows, each.Map(l.offsets, l.sharpened))
	}
	if l.Link != nil {
		model = laplace.WithLink(model, l.link(), l.Own)
	}
	return model
}

// outputs returns how many are measured of a model that has so many.
func (l Likelihood) outputs(whole int) int {
	switch {
	case l.Link != nil:
		return l.Link.Outputs()
	case !l.IsWhole():
		return l.Rows.Rows
	}
	return whole
}

// Read returns what the sensors read of an output, or the output if there are none.
func (l Likelihood) Read(output []float32) []float32 {
	if l.IsWhole() {
		return output
	}
	readings := kernel.NewMatrix(1, l.Rows.Rows)
	kernel.MulT(readings, kernel.View(1, len(output), output), l.Rows)
	return readings.Data
}

// predict returns a new slice of the measured outputs, for a day's output at z.
func (l Likelihood) predict(day int, output, z []float32) []float32 {
	if l.Link == nil {
		return slices.Clone(l.Read(output))
	}
	outputs := make([]float32, l.Link.Outputs())
	l.link().Apply(day, l.Read(output), l.OwnAt(z), outputs)
	return outputs
}

// OwnAt returns the unknowns of the link at z.
func (l Likelihood) OwnAt(z []float32) []float32 {
	own := make([]float32, l.Own.Rows)
	for i := range own {
		own[i] = float32(kernel.Dot(l.Own.Row(i), z))
	}
	return own
}

// Simulate returns the values of a noisy measurement of a day's output at z, as
// [Experiment].Observe would give them.
func (l Likelihood) Simulate(day int, output, z []float32, rng *rand.Rand) []float32 {
	values := l.predict(day, output, z)
	if l.Link != nil {
		l.link().Draw(day, values, rng)
		return values
	}
	noise := make([]float32, len(values))
	laplace.FillNormal(rng, noise)
	kernel.Axpy(float32(math.Sqrt(l.NoiseFactor())), noise, values)
	return values
}

// Misses returns how far each measured value of a scan lies above a day's output at z,
// in units of the experiment's own noise.
func (l Likelihood) Misses(scan laplace.Observation, output, z []float32) []float64 {
	l.factor = 1
	residuals := l.predict(scan.Day, output, z)
	if l.Link != nil {
		l.Link.Misfit(scan, residuals)
	} else {
		laplace.Gaussian{}.Misfit(scan, residuals)
	}
	if kernel.Scale(-1, residuals); scan.Outputs != nil {
		residuals = each.At(residuals, scan.Outputs)
	}
	return each.Convert[float64](residuals)
}
