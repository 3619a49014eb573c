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

	model  Model
	dims   Dims
	solver Solver
	goal   *goalSolver // within solver, if the model has a goal

	outputs  seriesBuffer
	search   searchSpace
	spectral spectralSpace
	krylov   krylov
	kept     imageStore
	guess    preconditioner
	problems []Data
}

// NewInverter returns an Inverter for a model.
func NewInverter(model Model, options Options) *Inverter {
	solver := model.NewSolver()
	return &Inverter{Options: options, model: model, dims: model.Dims(), solver: solver, goal: goalSolverOf(solver)}
}

// Predict returns G(z) on every day.
func (v *Inverter) Predict(z []float32) ([][]float32, error) {
	return v.predict(z, onDays(v.dims.AllDays()))
}

// predict returns G(z) on the days of data, and makes z point 0 of the solver.
func (v *Inverter) predict(z []float32, data Data) ([][]float32, error) {
	defer addElapsed(&v.Effort.Forward, time.Now())
	out, failures := v.forward(asRow(z), data)
	if failures != nil {
		return nil, failures[0]
	}
	outputs := make([][]float32, len(out))
	for _, o := range data {
		outputs[o.Day] = slices.Clone(out[o.Day].Row(0))
	}
	return outputs, nil
}

// Fit returns the posterior for one set of data. The search starts at the prior mean.
func (v *Inverter) Fit(data Data) *Posterior { return v.FitFrom(nil, data) }

// FitFrom is Fit with a search that starts at z, such as the MAP point under
// another noise. Coordinates that z lacks are zero.
func (v *Inverter) FitFrom(z []float32, data Data) *Posterior { return v.fit(z, data, closeFinish) }

// Approach is a cheaper FitFrom, which stops within a posterior standard deviation
// of the MAP point. It has the eigenvalues that the search came upon, and no vectors.
func (v *Inverter) Approach(z []float32, data Data) *Posterior {
	p := v.fit(z, data, nearFinish)
	p.Eigenvectors = p.Eigenvectors.RowRange(0, 0)
	return p
}

func (v *Inverter) fit(z []float32, data Data, until finish) *Posterior {
	p := Prior(v.dims)
	if len(data) == 0 {
		return p
	}
	defer addElapsed(&v.Effort.MAP, time.Now())
	copy(p.MAP, z)
	if w := v.descend(p.MAP, data, &p.Summary, until); p.Stop != Failed {
		v.complete(p, w.curvature)
	}
	return p
}

// Expect returns the posterior that measuring as in data would give if its MAP
// point were z. It reads no values, and does not search.
func (v *Inverter) Expect(z []float32, data Data) *Posterior {
	p := Prior(v.dims)
	p.MAP, p.MAPTerm = slices.Clone(z), kernel.Dot(z, z)/2
	if len(data) == 0 {
		return p
	}
	if _, p.Err = v.predict(z, data); p.Err != nil {
		p.Stop = Failed
		return p
	}
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	if c, ok := v.leadingCurvature(0, data); ok {
		v.complete(p, c)
	} else {
		p.Stop, p.Err = Failed, errHessian
	}
	return p
}

func (v *Inverter) count(summary *Summary, newton, cg int) {
	summary.NewtonIterations += newton
	summary.CGIterations += cg
	v.Effort.NewtonIterations += newton
	v.Effort.CGIterations += cg
}

func asRow(x []float32) kernel.Matrix { return kernel.View(1, len(x), x) }

func addElapsed(total *time.Duration, start time.Time) { *total += time.Since(start) }
