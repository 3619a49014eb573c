package tumour

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/readings"
	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// tumour is an [experiment.Experiment] with every capability. Its state is the density. Its parameter is
// the log growth rate at each node, then each unknown scalar's deviation from its
// mean, and then the drift.
type tumour struct {
	lano.Fields
	subject
	model      *fem.Model
	likelihood experiment.Likelihood
	imaging    *imaging.Link // nil without a protocol
	volumes    []float64
	last       *part // that Narrowed gave
}

func newTumour(s subject, model *fem.Model) (_ experiment.Experiment, err error) {
	t := &tumour{Fields: model, subject: s, model: model, volumes: s.problem.Mesh.NodeMeasures(), last: new(part)}
	if len(s.sensors) > 0 {
		t.likelihood.Rows, err = model.SensorRows(s.sensors)
	}
	if s.limits != nil {
		t.likelihood.Link = t.censored()
	}
	if s.protocol != nil {
		t.link()
	}
	return t.withCapabilities(), err
}

func (t *tumour) withCapabilities() experiment.Experiment {
	if t.hasOutlines() {
		return outlined{t}
	}
	return t
}

func (t *tumour) Model(*experiment.Errand) laplace.Model { return advised{t.model} }

func (t *tumour) Solve(_ *experiment.Errand, parameter []float64) ([][]float64, error) {
	states, err := t.model.States(t.orMean(parameter))
	return states, advise(err)
}

func (t *tumour) orMean(parameter []float64) []float64 {
	if parameter == nil {
		return t.model.PriorMean()
	}
	return parameter
}

func (t *tumour) PriorMean() []float64 {
	return append(t.model.PriorMean(), make([]float64, t.Dims().Parameters-t.FieldSize())...)
}

func (t *tumour) FieldSize() int { return t.model.FieldSize() }

func (t *tumour) WithField(factor float64) experiment.Experiment {
	varied := *t
	varied.model = t.model.Varying(factor)
	varied.Fields = varied.model
	return varied.withCapabilities()
}

func (t *tumour) PriorVariance() []float64 { return t.model.PriorVariance() }
func (t *tumour) TotalVariance() float64   { return t.model.IntegratedPriorVariance() }

func (t *tumour) PosteriorVariance(prior []float64, p *laplace.Posterior) []float64 {
	return t.model.PosteriorVariance(prior, p)
}

// Norm is that of L², in which a scalar counts as a constant field.
func (t *tumour) Norm(parameter []float64) float64 {
	nodes := len(t.volumes)
	scalars := parameter[nodes : nodes+len(t.model.Unknowns())]
	return math.Hypot(t.model.Norm(parameter[:nodes]), math.Sqrt(floats.Sum(t.volumes)*floats.Dot(scalars, scalars)))
}

func (t *tumour) Whiten(_ int, state []float64) []float32  { return t.model.FieldToOutput(state) }
func (t *tumour) Colour(_ int, output []float32) []float64 { return t.model.OutputToField(output) }

func (t *tumour) Likelihood() experiment.Likelihood { return t.likelihood }

func (t *tumour) ParameterGradient(g []float32) []float64 { return t.model.ParameterGradient(g) }
func (t *tumour) OutputGradient(w []float64) []float32    { return t.model.OutputGradient(w) }

func (t *tumour) Observe(day int, scan study.Scan) laplace.Observation {
	if t.imaging != nil {
		return t.imaging.Observe(day, scan)
	}
	if t.sensors == nil {
		return laplace.Observation{Day: day, Values: t.Whiten(day, scan.Values)}
	}
	if t.limits != nil {
		return t.censored().Observe(day, scan)
	}
	values := make([]float32, len(t.sensors))
	for i, sensor := range scan.Sensors {
		values[sensor] = float32(scan.Values[i] / math.Sqrt(t.sensors[sensor].NoiseVariance))
	}
	return laplace.Observation{Day: day, Outputs: scan.Sensors, Values: values}
}

// censored returns the link of sensors that have limits of detection.
func (t *tumour) censored() readings.Link {
	return readings.Link{Limits: t.limits, Scales: each.Map(t.sensors, func(s fem.Sensor) readings.Scale {
		return readings.Scale{Distribution: readings.Gaussian, Deviation: math.Sqrt(s.NoiseVariance)}
	})}
}

func (t *tumour) Show(state []float64, like study.Scan) []float64 {
	switch {
	case like.Image != nil:
		return like.Image.Sample(state)
	case t.sensors == nil:
		return state
	}
	output := t.model.FieldToOutput(state)
	return each.Map(like.Sensors, func(sensor int) float64 {
		return kernel.Dot(t.likelihood.Rows.Row(sensor), output) * math.Sqrt(t.sensors[sensor].NoiseVariance)
	})
}

func (t *tumour) Quantities(state []float64) []float64 {
	volume := 0.0
	for node, u := range state {
		if u > t.threshold {
			volume += t.volumes[node]
		}
	}
	return []float64{floats.Dot(t.volumes, state), volume}
}

func (t *tumour) Initial() []float64     { return slices.Clone(t.problem.Initial) }
func (t *tumour) Threshold() float64     { return t.threshold }
func (t *tumour) Volumes() []float64     { return t.volumes }
func (t *tumour) NoiseVariance() float64 { return t.problem.NoiseVariance }

// Goal returns ∫ f(u), whose gradient in y = Lᵀu/σ is σLᵀf′(u). For the volume, f
// is a step at the threshold, smoothed so that it has a slope at the nodes.
func (t *tumour) Goal() *experiment.Goal {
	if t.goalQuantity == "" {
		return nil
	}
	f := func(u float64) (value, slope float64) { return u, 1 }
	if t.goalQuantity == study.Volume {
		width := t.threshold / 6
		f = func(u float64) (value, slope float64) {
			value = 1 / (1 + math.Exp((t.threshold-u)/width))
			return value, value * (1 - value) / width
		}
	}
	value := func(output, gradient []float32) (integral float64) {
		slopes := t.model.OutputToField(output)
		for node, u := range slopes {
			value, slope := f(u)
			integral, slopes[node] = integral+t.volumes[node]*value, t.problem.NoiseVariance*slope
		}
		copy(gradient, t.model.FieldToOutput(slopes))
		return integral
	}
	return &experiment.Goal{Goal: laplace.Goal{Day: t.goalDay, Value: value}, Quantity: t.goalQuantity, Linear: t.goalQuantity == study.Size}
}
