package laplace

import (
	"slices"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// probe solves a model and its derivatives on the days of some data. The parts
// of an Inverter share one, and so see each other's last points.
type probe struct {
	*Options
	Effort *Effort

	model      Model
	dims       Dims
	likelihood Likelihood
	solver     Solver
	goal       *goalSolver // within solver, if the model has a goal
	outputs    seriesBuffer
}

func newProbe(model Model, options *Options, effort *Effort) *probe {
	solver := model.NewSolver()
	return &probe{
		Options: options, Effort: effort, model: model, dims: model.Dims(), likelihood: LikelihoodOf(model),
		solver: solver, goal: goalSolverOf(solver),
	}
}

func (v *probe) seeksGoal() bool { return v.Goal && v.goal != nil }

// forward solves the model on the days of the problems, and on the goal's day if
// the options ask for the goal.
func (v *probe) forward(points kernel.Matrix, problems ...Data) (Series, []error) {
	onlyForGoal := v.seeksGoal() && !slices.ContainsFunc(problems, func(data Data) bool {
		_, observed := data.on(v.goal.Day)
		return observed
	})
	if onlyForGoal {
		problems = append([]Data{{{Day: v.goal.Day}}}, problems...)
	}
	outputs := v.outputs.shaped(v.dims, points.Rows, problems...)
	failures := v.solver.Forward(points, outputs)
	if onlyForGoal {
		outputs[v.goal.Day] = kernel.Matrix{} // so that no adjoint starts that late
	}
	return outputs, failures
}

// predict returns G(z) on the days of data, and makes z point 0 of the solver.
func (v *probe) predict(z []float32, data Data) ([][]float32, error) {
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

// image returns JQᵀ for the rows Q of directions.
func (v *probe) image(at int, data Data, directions kernel.Matrix) Series {
	images := v.outputs.shaped(v.dims, directions.Rows, data)
	v.solver.Tangent(at, directions, images)
	for row := range directions.Rows {
		data.mask(v.dims, images, row)
	}
	return images
}

func (v *probe) count(summary *Summary, newton, cg int) {
	summary.NewtonIterations += newton
	summary.CGIterations += cg
	v.Effort.NewtonIterations += newton
	v.Effort.CGIterations += cg
}
