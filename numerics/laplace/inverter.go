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
	Forward    time.Duration // in Predict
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
	defer addElapsed(&v.Effort.Forward, time.Now())
	out := v.dims.NewSeries(1, v.dims.AllDays())
	if failures := v.solver.Forward(asRow(z), out); failures != nil {
		return nil, failures[0]
	}
	outputs := make([][]float32, len(out))
	for day := range out {
		outputs[day] = out[day].Row(0)
	}
	return outputs, nil
}

// Fit returns the posterior for one set of data. The search starts at the prior
// mean, where the Hessian may be far from that at the MAP point, so it renews
// its preconditioner every few steps.
func (v *Inverter) Fit(data Data) *Posterior {
	const stepsPerPreconditioner = 4
	p := Prior(v.dims)
	if len(data) == 0 {
		return p
	}
	problems := []Data{data}
	summaries := []Summary{{Stop: IterationLimit}}
	for point := asRow(p.MAP); ; {
		v.linearize(point, problems, summaries)
		if p.Summary = summaries[0]; p.Stop == Failed {
			return p
		}
		v.addEigenpairs(p, 0, data, p.Eigenvectors)
		if p.Stop != IterationLimit || closeFinish.isSpent(&p.Summary) {
			break
		}
		v.guess.fromEigenpairs(p.Eigenvalues, p.Eigenvectors)
		until := closeFinish
		until.newton = p.NewtonIterations + stepsPerPreconditioner
		v.findMAPs(point, problems, summaries, until)
	}
	if p.Stop != Failed && !v.isSmall() {
		v.addEigenpairs(p, 0, data, p.Eigenvectors)
	}
	return p
}

// Expect returns the posterior that measuring as in data would give if its MAP
// point were z. It reads no values, and does not search.
func (v *Inverter) Expect(z []float32, data Data) *Posterior {
	p, summaries := Prior(v.dims), []Summary{{MAPTerm: kernel.Dot(z, z) / 2}}
	copy(p.MAP, z)
	v.linearize(asRow(z), []Data{data}, summaries)
	if p.Summary = summaries[0]; p.Stop != Failed && len(data) > 0 {
		v.addEigenpairs(p, 0, data, kernel.Matrix{})
	}
	return p
}

// FitEach returns the posterior for each of several sets of data that a
// parameter near the sketch's point could have produced.
func (v *Inverter) FitEach(problems []Data, sketch *Sketch) []*Posterior {
	posteriors := make([]*Posterior, len(problems))
	v.eachMAP(problems, sketch, closeFinish, make([]Summary, len(problems)), func(i, at int, z, gradient []float32, summary *Summary) {
		posteriors[i] = &Posterior{Summary: *summary, MAP: slices.Clone(z), goalGradient: gradient}
		if summary.Stop != Failed {
			v.addEigenpairs(posteriors[i], at, problems[i], sketch.Basis)
		}
	})
	return posteriors
}

// Summarize is FitEach without the vectors, and faster.
func (v *Inverter) Summarize(problems []Data, sketch *Sketch) []Summary {
	summaries := make([]Summary, len(problems))
	v.eachMAP(problems, sketch, roughFinish, summaries, func(i, at int, _, _ []float32, summary *Summary) {
		if summary.Stop != Failed {
			v.addSpectrum(summary, at, problems[i], sketch.Basis)
		}
	})
	return summaries
}

// eachMAP finds MAP points a batch at a time, and visits each while it is point
// number at of the solver.
func (v *Inverter) eachMAP(problems []Data, sketch *Sketch, until finish, summaries []Summary, visit func(i, at int, z, gradient []float32, summary *Summary)) {
	points := &v.search.points
	for first := 0; first < len(problems); first += v.dims.Batch {
		end := min(first+v.dims.Batch, len(problems))
		batch := problems[first:end]
		start := time.Now()
		points.Reshape(len(batch), v.dims.Parameters)
		v.guess.fromSketch(sketch, batch)
		v.guess.informedPart(*points, sketch.Point)
		addElapsed(&v.Effort.MAP, start)
		v.findMAPs(*points, batch, summaries[first:end], until)
		v.linearize(*points, batch, summaries[first:end])
		gradients := kernel.Matrix{}
		if v.Goal && v.goal != nil {
			gradients = v.addGoalVariances(batch, summaries[first:end])
		}
		for at := range batch {
			visit(first+at, at, points.Row(at), gradients.Row(at), &summaries[first+at])
		}
	}
}

// linearize makes points those of the solver.
func (v *Inverter) linearize(points kernel.Matrix, problems []Data, summaries []Summary) {
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	_, failures := v.forward(points, problems...)
	for i, err := range failures {
		if err != nil {
			summaries[i].Stop, summaries[i].Err = Failed, err
		}
	}
}

func asRow(x []float32) kernel.Matrix { return kernel.View(1, len(x), x) }

func addElapsed(total *time.Duration, start time.Time) { *total += time.Since(start) }
