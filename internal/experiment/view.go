package experiment

import (
	"math"
	"sync"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// The names of the backends. The first is the experiment itself, of any kind.
const (
	FEM  = "fem"
	LANO = "lano"
)

// View is an experiment as designs see it: itself or through a surrogate, whole
// or through sensors. Commands keep scans and posteriors in the experiment's
// whitened coordinates, and a View translates them.
type View struct {
	Experiment Experiment
	Surrogate  *lano.Surrogate // or nil

	// sharpness multiplies what is measured: 1/√(the factor on the noise variance).
	sharpness float32
	goal      *Goal // of the view's whole output
	// Sensors read rows·output + offsets[day].
	rows    kernel.Matrix
	offsets [][]float32
	weight  func() kernel.Matrix // of a surrogate's variance
}

// NewView returns the view of an experiment itself.
func NewView(e Experiment) *View {
	return &View{Experiment: e, sharpness: 1, goal: e.Goal(), rows: e.SensorRows()}
}

// Through returns the view in which a model file stands for the experiment.
func (v *View) Through(file []byte) (*View, error) {
	surrogate, err := lano.Decode(file, v.Experiment)
	if err != nil {
		return nil, err
	}
	reduced := &View{Experiment: v.Experiment, Surrogate: surrogate, sharpness: v.sharpness, goal: v.goal.through(surrogate)}
	reduced.weight = sync.OnceValue(reduced.varianceWeight)
	if v.hasSensors() {
		dims := surrogate.Dims()
		reduced.rows = kernel.NewMatrix(v.rows.Rows, dims.Outputs)
		kernel.MulT(reduced.rows, v.rows, surrogate.OutputBasis())
		for day := range dims.Days {
			reduced.offsets = append(reduced.offsets, v.Measure(surrogate.ExpandOutput(day, make([]float32, dims.Outputs))))
		}
	}
	return reduced, nil
}

// WithNoise returns the view in which the noise has factor times the
// experiment's variance. A surrogate needs no new training for that.
func (v *View) WithNoise(factor float64) *View {
	noisier := *v
	noisier.sharpness = float32(1 / math.Sqrt(factor))
	return &noisier
}

// Same reports whether two views give the same models.
func (v *View) Same(other *View) bool {
	return other != nil && v.Experiment == other.Experiment && v.Surrogate == other.Surrogate && v.sharpness == other.sharpness
}

// Backend returns FEM or LANO.
func (v *View) Backend() string {
	if v.Surrogate != nil {
		return LANO
	}
	return FEM
}

// Whole returns one worker's model of the whole state, whatever is measured.
func (v *View) Whole(errand *Errand) laplace.Model {
	if v.Surrogate != nil {
		return stoppable{weighted{v.Surrogate, v.weight}, errand}
	}
	return stoppable{v.Experiment.Model(errand), errand}
}

// Measured returns one worker's model of what is measured.
func (v *View) Measured(errand *Errand) laplace.Model {
	model := v.Whole(errand)
	if v.sharpness != 1 {
		model = scaled{model, v.sharpness}
	}
	if v.goal != nil {
		model = laplace.WithGoal(model, v.goal.scaled(v.sharpness))
	}
	if v.hasSensors() {
		model = laplace.Observe(model, v.rows, each.Map(v.offsets, v.sharpened))
	}
	return model
}

// Dims returns the sizes of Measured.
func (v *View) Dims() laplace.Dims {
	dims := v.Experiment.Dims()
	if v.Surrogate != nil {
		dims = v.Surrogate.Dims()
	}
	if v.hasSensors() {
		dims.Outputs = v.rows.Rows
	}
	return dims
}

func (v *View) hasSensors() bool { return v.rows.Rows > 0 }

// ReducesScans reports whether the view sees scans through a surrogate's modes.
func (v *View) ReducesScans() bool { return v.Surrogate != nil && !v.hasSensors() }

// Measure returns what is measured of an output of the experiment, without noise.
func (v *View) Measure(output []float32) []float32 {
	if !v.hasSensors() {
		return output
	}
	rows := v.Experiment.SensorRows()
	readings := kernel.NewMatrix(1, rows.Rows)
	kernel.MulT(readings, kernel.View(1, len(output), output), rows)
	return readings.Data
}

// Reduce translates one day's measurement for the view.
func (v *View) Reduce(day int, values []float32) []float32 {
	if v.ReducesScans() {
		values = v.Surrogate.ReduceOutput(day, values)
	}
	return v.sharpened(values)
}

func (v *View) sharpened(values []float32) []float32 { return times(v.sharpness, values) }

// ExpandOutput translates an output of Whole for the experiment.
func (v *View) ExpandOutput(day int, output []float32) []float32 {
	if v.Surrogate == nil {
		return output
	}
	return v.Surrogate.ExpandOutput(day, output)
}

// ReduceParameter translates a whitened parameter for the view.
func (v *View) ReduceParameter(z []float32) []float32 {
	if v.Surrogate == nil {
		return z
	}
	return v.Surrogate.ReduceParameter(z)
}

// ReduceScans is Reduce for each scan.
func (v *View) ReduceScans(scans laplace.Data) (reduced laplace.Data) {
	for _, o := range scans {
		o.Values = v.Reduce(o.Day, o.Values)
		reduced = append(reduced, o)
	}
	return reduced
}

// Expand translates a posterior of the view for the experiment.
func (v *View) Expand(p *laplace.Posterior) *laplace.Posterior {
	if v.Surrogate == nil {
		return p
	}
	basis := v.Surrogate.InputBasis()
	expanded := *p
	expanded.MAP, expanded.Eigenvectors = v.Surrogate.ExpandParameter(p.MAP), kernel.NewMatrix(p.Eigenvectors.Rows, basis.Cols)
	kernel.Mul(expanded.Eigenvectors, p.Eigenvectors, basis)
	return &expanded
}

// Coupling makes the experiment's samples follow the surrogate's.
func (v *View) Coupling() design.Coupling {
	c := design.Coupling{Parameters: v.Surrogate.InputBasis()}
	if v.ReducesScans() {
		c.Outputs = v.Surrogate.OutputBasis()
	}
	return c
}
