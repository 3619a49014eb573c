package laplace

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// modelPrecision is the relative noise assumed in a float32 model's outputs.
	// Differences in cost or gradient that it could explain are ignored.
	modelPrecision = 1e-5
	// longestStep, in prior standard deviations, keeps a first Gauss-Newton step
	// from leaving the region where the model can be solved.
	longestStep = 5
	// plainSteps is how many Gauss-Newton steps are first tried at their full length.
	plainSteps         = 3
	longestLength      = 4
	sufficientDecrease = 1e-4
	shortestLength     = 1e-6
)

// finish tells when a search ends.
type finish struct {
	// distance from the MAP point, √(gᵀ(I+H)⁻¹g), in posterior standard deviations
	distance float64
	// newton and cg bound the iterations of a search that is going nowhere.
	newton, cg int
}

func (f finish) isSpent(s *Summary) bool {
	return s.NewtonIterations >= f.newton || s.CGIterations >= f.cg
}

var (
	// roughFinish serves a gain that is averaged with many others.
	roughFinish = finish{distance: 1e-2, newton: 50, cg: 500}
	// closeFinish serves a MAP point that is itself a result.
	closeFinish = finish{distance: 1e-3, newton: 100, cg: 2000}
)

var errNotFinite = errors.New("the model's output is not finite")

// descent is the state of the search for one MAP point.
type descent struct {
	problem       int
	cost          float64 // ½‖y − G(z)‖² + ½‖z‖² at the accepted point z
	slope, length float64 // of the cost along the step, and how much of it is tried
	noise         float64 // in the outputs at z
	fresh         bool    // the last trial was accepted, and needs a new step
	done          bool
}

// searchSpace is the workspace of findMAPs. Points and steps have a row for
// each problem, the other matrices for each search that is still open.
type searchSpace struct {
	points, steps     kernel.Matrix
	trials, gradients kernel.Matrix
	open              []descent
	cg                cgSpace
}

// findMAPs moves each row of points to the minimum of its problem's cost, by
// inexact Gauss-Newton-CG with backtracking. The searches advance in lockstep so
// that they share each solve.
func (v *Inverter) findMAPs(points kernel.Matrix, problems []Data, summaries []Summary, until finish) {
	defer addElapsed(&v.Effort.MAP, time.Now())
	s := &v.search
	s.steps.Reshape(points.Rows, points.Cols)
	s.steps.Clear()
	s.open = s.open[:0]
	for i := range problems {
		s.open = append(s.open, descent{problem: i, cost: math.Inf(1)})
	}
	for len(s.open) > 0 {
		v.problems = v.problems[:0]
		for _, d := range s.open {
			v.problems = append(v.problems, problems[d.problem])
		}
		residuals := v.tryPoints(points, summaries)
		s.gradients.Reshape(len(s.open), points.Cols)
		v.solver.Adjoint(EachPoint, residuals, s.gradients)
		for row := range s.open {
			kernel.Axpy(1, s.trials.Row(row), s.gradients.Row(row))
		}
		v.chooseSteps(summaries, until)
		s.open = slices.DeleteFunc(s.open, func(d descent) bool { return d.done })
	}
}

// tryPoints solves the model at each open search's trial point, accepts the
// point or shortens the step, and returns the residuals of accepted points.
func (v *Inverter) tryPoints(points kernel.Matrix, summaries []Summary) Series {
	s := &v.search
	s.trials.Reshape(len(s.open), points.Cols)
	for row, d := range s.open {
		copy(s.trials.Row(row), points.Row(d.problem))
		kernel.Axpy(float32(d.length), s.steps.Row(d.problem), s.trials.Row(row))
	}
	residuals := v.outputs.shaped(v.dims, len(s.open), v.problems...)
	failures := v.solver.Forward(s.trials, residuals)
	for row := range s.open {
		d, trial := &s.open[row], s.trials.Row(row)
		summary := &summaries[d.problem]
		misfit, signal := v.problems[row].toResidual(residuals, row)
		size := kernel.Dot(trial, trial)
		cost := (misfit + size) / 2
		err := failureOf(failures, row, cost)
		if d.fresh = err == nil && cost <= d.cost+sufficientDecrease*d.length*d.slope+d.noise; d.fresh {
			copy(points.Row(d.problem), trial)
			d.cost, d.noise = cost, modelPrecision*math.Sqrt(signal)
			summary.Misfit, summary.MAPTerm = misfit, size/2
			continue
		}
		Data(nil).mask(residuals, row)
		d.backtrack(summary, err)
	}
	return residuals
}

// failureOf returns why a point of a Forward has no finite cost, or nil.
func failureOf(failures []error, row int, cost float64) error {
	if failures != nil && failures[row] != nil {
		return failures[row]
	}
	if !isFinite(cost) {
		return errNotFinite
	}
	return nil
}

func (d *descent) backtrack(summary *Summary, err error) {
	d.length /= 2
	switch {
	case math.IsInf(d.cost, 1):
		summary.Stop, summary.Err, d.done = Failed, err, true
	case d.length < shortestLength:
		summary.Stop, d.done = NoDescent, true
	}
}

// chooseSteps ends the searches whose gradient is small enough, and gives the
// others that moved a new Gauss-Newton step.
func (v *Inverter) chooseSteps(summaries []Summary, until finish) {
	s := &v.search
	s.cg.start(s.gradients, s.open, &v.guess, stepForcing)
	for row := range s.open {
		d := &s.open[row]
		if !d.fresh {
			continue
		}
		switch summary := &summaries[d.problem]; {
		case math.Sqrt(s.cg.lanes[row].size) <= max(until.distance, d.noise):
			summary.Stop, d.done = Converged, true
		case until.isSpent(summary):
			summary.Stop, d.done = IterationLimit, true
		default:
			s.cg.lanes[row].running = true
		}
	}
	v.solveCG()
	for row, d := range s.open {
		if d.fresh && !d.done {
			v.takeStep(row, &summaries[d.problem])
		}
	}
}

// takeStep makes the solution of CG the step of one search.
func (v *Inverter) takeStep(row int, summary *Summary) {
	s := &v.search
	d, gradient, iterations := &s.open[row], s.gradients.Row(row), s.cg.lanes[row].iterations
	step, length := s.steps.Row(d.problem), 1.0
	// Where the model cannot fit the data, Gauss-Newton misjudges the curvature and
	// zigzags. The length that would have been best for the last step corrects that.
	if turn := kernel.Dot(gradient, step) - d.slope; summary.NewtonIterations >= plainSteps && turn > 0 {
		length = min(-d.length*d.slope/turn, longestLength)
	}
	copy(step, s.cg.solutions.Row(row))
	d.slope = kernel.Dot(gradient, step)
	d.length = min(length, (longestStep+norm(s.trials.Row(row)))/norm(step))
	if !(d.slope < 0) {
		summary.Stop, d.done = NoDescent, true
	}
	summary.NewtonIterations++
	summary.CGIterations += iterations
	v.Effort.NewtonIterations++
	v.Effort.CGIterations += iterations
}
