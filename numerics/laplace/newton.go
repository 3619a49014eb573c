package laplace

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// plainSteps is how many Gauss-Newton steps are taken before secants adjust them.
	plainSteps         = 2
	sufficientDecrease = 1e-4
	// A search leaves the batch, for a trust region of its own, when it stalls, after
	// batchSteps, or when a step has to be cut to shortestLength.
	batchSteps     = 25
	shortestLength = 0.02
)

// searcher finds MAP points, one at a time or a batch in lockstep.
type searcher struct {
	*eigensolver
	search   searchSpace
	guess    preconditioner
	problems []Data
}

// descent is the state of one search of a batch.
type descent struct {
	problem       int
	height                // at the accepted point
	slope, length float64 // of the cost along the step, and how much of it is tried
	progress      progress
	secants       secants
	weights       [remembered]float64
	fresh         bool // the last trial was accepted, and needs a new step
	done          bool
}

// searchSpace is the workspace of findMAPs. Points, steps and their gradients
// have a row for each problem, the others for each search that is still open.
type searchSpace struct {
	points, steps, stepGradients kernel.Matrix
	trials, gradients, adjusted  kernel.Matrix
	open                         []descent
	cg                           cgSpace
}

// findMAPs moves each row of points, which must be near it, to the minimum of its
// problem's cost, by inexact Gauss-Newton-CG with backtracking. The searches
// advance in lockstep so that they share each solve. After each Forward it tells
// arrive of the rows of v.search.open that have converged, if any have.
func (v *searcher) findMAPs(problems []Data, summaries []Summary, until finish, arrive func(rows []int)) {
	s := &v.search
	s.steps.Reshape(len(problems), v.dims.Parameters)
	s.steps.Clear()
	s.stepGradients.Reshape(len(problems), v.dims.Parameters)
	s.open = s.open[:0]
	for i := range problems {
		s.open = append(s.open, descent{problem: i, height: height{cost: math.Inf(1)}})
		summaries[i].Stop = Failed // until a point is solved
	}
	for len(s.open) > 0 {
		v.problems = v.problems[:0]
		for _, d := range s.open {
			v.problems = append(v.problems, problems[d.problem])
		}
		if residuals := v.tryPoints(summaries); slices.ContainsFunc(s.open, func(d descent) bool { return d.fresh }) {
			s.gradients.Reshape(len(s.open), v.dims.Parameters)
			v.solver.Adjoint(EachPoint, residuals, s.gradients)
			kernel.Axpy(1, s.trials.Data, s.gradients.Data)
			if arrived := v.chooseSteps(summaries, until); len(arrived) > 0 {
				arrive(arrived)
			}
		}
		s.open = slices.DeleteFunc(s.open, func(d descent) bool { return d.done })
	}
}

// tryPoints solves the model at each open search's trial point, accepts the
// point or shortens the step, and returns the residuals of accepted points.
func (v *searcher) tryPoints(summaries []Summary) Series {
	s := &v.search
	s.trials.Reshape(len(s.open), v.dims.Parameters)
	for row, d := range s.open {
		copy(s.trials.Row(row), s.points.Row(d.problem))
		kernel.Axpy(float32(d.length), s.steps.Row(d.problem), s.trials.Row(row))
	}
	residuals, failures := v.forward(s.trials, v.problems...)
	for row := range s.open {
		d, trial := &s.open[row], s.trials.Row(row)
		h := v.heightOf(v.problems[row], residuals, row, trial)
		if d.fresh = failureOf(failures, row, h.cost) == nil && h.cost <= d.cost+sufficientDecrease*d.length*d.slope+d.noise; d.fresh {
			copy(s.points.Row(d.problem), trial)
			d.height = h
			summaries[d.problem].Stop = IterationLimit
			h.report(&summaries[d.problem])
			continue
		}
		Data(nil).mask(v.dims, residuals, row)
		d.length /= 2
		d.done = d.length < shortestLength
	}
	return residuals
}

// chooseSteps ends the searches whose gradient is small enough, and returns their
// rows. It gives the others that moved a new step.
func (v *searcher) chooseSteps(summaries []Summary, until finish) (arrived []int) {
	s := &v.search
	s.cg.start(s.gradients, s.open, &v.guess, stepForcing)
	s.adjusted.Reshape(len(s.open), v.dims.Parameters)
	s.adjusted.CopyFrom(s.gradients)
	learned := false
	for row := range s.open {
		d, summary, distance := &s.open[row], &summaries[s.open[row].problem], math.Sqrt(s.cg.lanes[row].size)
		if !d.fresh {
			continue
		}
		switch isStalled := d.progress.isStalled(d.height, distance) || summary.NewtonIterations >= batchSteps || until.isSpent(summary); {
		case until.isMet(distance, d.height, isStalled):
			summary.Stop, d.done, arrived = Converged, true, append(arrived, row)
		case isStalled:
			d.done = true
		case summary.NewtonIterations >= plainSteps:
			step := slices.Clone(s.steps.Row(d.problem))
			kernel.Scale(float32(d.length), step)
			d.secants = d.secants.with(step, difference(s.gradients.Row(row), s.stepGradients.Row(d.problem)))
			d.weights, learned = d.secants.before(s.adjusted.Row(row)), true
		}
	}
	if learned {
		s.cg.start(s.adjusted, s.open, &v.guess, stepForcing)
	}
	for row, d := range s.open {
		s.cg.lanes[row].running = d.fresh && !d.done
	}
	v.solveCG()
	for row, d := range s.open {
		if d.fresh && !d.done {
			v.takeStep(row, &summaries[d.problem])
		}
	}
	return arrived
}

// takeStep makes the solution of CG the step of one search.
func (v *searcher) takeStep(row int, summary *Summary) {
	s := &v.search
	d, gradient, iterations := &s.open[row], s.gradients.Row(row), s.cg.lanes[row].iterations
	step := s.steps.Row(d.problem)
	copy(step, s.cg.solutions.Row(row))
	kernel.Scale(-1, step)
	d.secants.after(step, d.weights)
	kernel.Scale(-1, step)
	copy(s.stepGradients.Row(d.problem), gradient)
	d.slope, d.length = kernel.Dot(gradient, step), min(1, longestStep(s.trials.Row(row))/norm(step))
	d.done = !(d.slope < 0)
	v.count(summary, 1, iterations)
}
