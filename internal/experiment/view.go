package experiment

import (
	"sync"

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

	opened      Experiment // with the prior of its definition
	fieldFactor float64
	likelihood  Likelihood           // of the experiment's output
	own         Likelihood           // of the view's
	goal        *Goal                // of the view's whole output
	weight      func() kernel.Matrix // of a surrogate's variance
}

// NewView returns the view of an experiment itself.
func NewView(e Experiment) *View {
	likelihood := e.Likelihood()
	return &View{Experiment: e, opened: e, likelihood: likelihood, own: likelihood, goal: e.Goal()}
}

// Through returns the view in which a model file stands for the experiment.
func (v *View) Through(file []byte) (*View, error) {
	surrogate, err := lano.Decode(file, v.Experiment)
	if err != nil {
		return nil, err
	}
	reduced := &View{
		Experiment: v.Experiment, Surrogate: surrogate, opened: v.opened,
		likelihood: v.likelihood, own: v.likelihood.through(surrogate), goal: v.goal.through(surrogate),
	}
	reduced.weight = sync.OnceValue(reduced.varianceWeight)
	return reduced, nil
}

// Likelihood returns the experiment's, with the view's noise.
func (v *View) Likelihood() Likelihood { return v.likelihood }

// WithNoise returns the view in which the noise has factor times the
// experiment's variance. A surrogate needs no new training for that.
func (v *View) WithNoise(factor float64) *View {
	noisier := *v
	noisier.likelihood.factor, noisier.own.factor = factor, factor
	return &noisier
}

// NoiseFactor returns what WithNoise was given, or 1.
func (v *View) NoiseFactor() float64 { return v.likelihood.NoiseFactor() }

// WithField returns the view in which the field has factor times the prior variance of the
// experiment's definition, which must be [Varied]. 0 changes nothing, and is all that a surrogate can take.
func (v *View) WithField(factor float64) *View {
	if factor == 0 {
		return v
	}
	varied := *v
	varied.Experiment, varied.fieldFactor = v.opened.(Varied).WithField(factor), factor
	return &varied
}

// FieldFactor returns what WithField was given, or 0.
func (v *View) FieldFactor() float64 { return v.fieldFactor }

// CanNarrow reports whether Narrowed may give another view.
func (v *View) CanNarrow() bool {
	_, can := v.opened.(Narrowing)
	return can && v.Surrogate == nil
}

// Narrowed returns a view that fits some scans with less work, and the scans as it takes them.
// Where there is none, it returns what it was given.
func (v *View) Narrowed(scans laplace.Data) (*View, laplace.Data) {
	if v.CanNarrow() {
		if part, seen := v.opened.(Narrowing).Narrowed(scans); part != nil {
			return NewView(part).WithNoise(v.NoiseFactor()).WithField(v.fieldFactor), seen
		}
	}
	return v, scans
}

// Same reports whether two views give the same models.
func (v *View) Same(other *View) bool {
	return other != nil && v.opened == other.opened && v.Surrogate == other.Surrogate &&
		v.NoiseFactor() == other.NoiseFactor() && v.fieldFactor == other.fieldFactor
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
func (v *View) Measured(errand *Errand) laplace.Model { return v.own.of(v.Whole(errand), v.goal) }

// Dims returns the sizes of Measured.
func (v *View) Dims() laplace.Dims {
	dims := v.Experiment.Dims()
	if v.Surrogate != nil {
		dims = v.Surrogate.Dims()
	}
	dims.Outputs, dims.Planes = v.own.outputs(dims.Outputs), laplace.PlanesOf(v.own.Link)
	return dims
}

// ReducesScans reports whether the view sees scans through a surrogate's modes.
func (v *View) ReducesScans() bool { return v.own.modes != nil }

// Reduce translates one day's measurement for the view.
func (v *View) Reduce(day int, values []float32) []float32 {
	if v.ReducesScans() {
		values = v.Surrogate.ReduceOutput(day, values)
	}
	return v.own.sharpened(values)
}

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

// Lift translates draw number i for the experiment. What a surrogate ignores is drawn from the prior.
func (v *View) Lift(z []float32, seed uint64, i int) []float32 {
	const liftStream = 0x11f7
	if v.Surrogate == nil {
		return z
	}
	return design.Lift(z, v.Surrogate.InputBasis(), laplace.NewStream(seed, liftStream, uint64(i)))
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
