package laplace

import (
	"slices"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// Options are the choices of an Inverter.
type Options struct {
	// Rank is the number of eigenpairs. A model with few parameters gets them
	// all, exactly.
	Rank int
	// Variance asks for Summary.VarianceReduction.
	Variance bool
	// Selective prepares sketches for observations that list their Outputs.
	Selective bool
	// Goal asks sketches, FitEach and Summarize for the variance of the model's
	// goal; see [WithGoal].
	Goal bool
	// Patience, unless it is 0, is the most CG iterations that the search of a single fit takes.
	Patience int
}

// Effort is the work that an Inverter has done.
type Effort struct {
	Forward    time.Duration // in Predict, and at the point of a sketch
	MAP        time.Duration
	Eigenpairs time.Duration // sketches included

	NewtonIterations, CGIterations int
}

// Inverter solves inverse problems of one model, in workspace that serves one
// goroutine. Options may change between calls.
type Inverter struct {
	Options
	Effort Effort

	probe    *probe
	eigen    *eigensolver
	searcher *searcher
	sketcher *sketcher
}

// NewInverter returns an Inverter for a model.
func NewInverter(model Model, options Options) *Inverter {
	v := &Inverter{Options: options}
	v.probe = newProbe(model, &v.Options, &v.Effort)
	v.eigen = &eigensolver{probe: v.probe}
	v.searcher, v.sketcher = &searcher{eigensolver: v.eigen}, &sketcher{eigensolver: v.eigen}
	return v
}

// Predict returns G(z) on every day.
func (v *Inverter) Predict(z []float32) ([][]float32, error) {
	return v.probe.predict(z, onDays(v.probe.dims.AllDays()))
}

// Fit returns the posterior for one set of data. The search starts at the prior mean.
func (v *Inverter) Fit(data Data) *Posterior { return v.FitFrom(nil, data) }

// FitFrom is Fit with a search that starts at z, such as the MAP point under
// another noise. Coordinates that z lacks are zero.
func (v *Inverter) FitFrom(z []float32, data Data) *Posterior {
	return v.searcher.fit(z, data, closeFinish)
}

// Approach is a cheaper FitFrom, which stops within a posterior standard deviation
// of the MAP point. It has only the eigenpairs that the search came upon.
func (v *Inverter) Approach(z []float32, data Data) *Posterior {
	return v.searcher.fit(z, data, nearFinish)
}

// Expect returns the posterior that measuring as in data would give if its MAP
// point were z. It reads no values, and does not search.
func (v *Inverter) Expect(z []float32, data Data) *Posterior {
	p := Prior(v.probe.dims)
	p.MAP, p.MAPTerm = slices.Clone(z), kernel.Dot(z, z)/2
	if len(data) == 0 {
		return p
	}
	if _, p.Err = v.probe.predict(z, data); p.Err != nil {
		p.Stop = Failed
		return p
	}
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	if c, ok := v.eigen.leadingCurvature(0, data); ok {
		v.eigen.complete(p, c)
	} else {
		p.Stop, p.Err = Failed, errHessian
	}
	return p
}

func asRow(x []float32) kernel.Matrix { return kernel.View(1, len(x), x) }

func addElapsed(total *time.Duration, start time.Time) { *total += time.Since(start) }
