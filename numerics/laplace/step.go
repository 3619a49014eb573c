package laplace

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// longestStep, in prior standard deviations, keeps a step from z within the region
// where a model can be solved.
func longestStep(z []float32) float64 { return max(3, norm(z)/2) }

// step tries ever shorter steps, a batch at a time, and reports whether one
// lowered the cost. Each is −(H + shift·I)⁻¹g, with the shift that gives it its
// radius, and every other one is adjusted by the secants.
func (w *walk) step() bool {
	w.count(w.Summary, 1, 0)
	from, gradient, cost := slices.Clone(w.point), w.gradient, w.cost
	adjusted := slices.Clone(gradient)
	weights := w.secants.before(adjusted)
	plain, learned := w.curvature.split(gradient), w.curvature.split(adjusted)
	width, shrink := min(w.dims.Batch, block), 0.7
	if w.dims.Parameters <= fewParameters || width < 4 {
		width, shrink = 1, 0.3
	}
	trials := kernel.NewMatrix(width, len(from))
	for radius := min(w.radius, math.Sqrt(plain.form(1, -2))); ; w.secants = nil {
		for row := range width {
			trial := trials.Row(row)
			if shift := plain.shiftFor(radius); len(w.secants) > 0 && row%2 == 0 {
				learned.solve(trial, shift)
				w.secants.after(trial, weights)
				kernel.Scale(float32(min(1, w.radius/norm(trial))), trial)
			} else {
				plain.solve(trial, shift)
				radius *= shrink
			}
			kernel.Scale(-1, trial)
			kernel.Axpy(1, from, trial)
		}
		if w.moveToBest(trials) == nil {
			w.learn(difference(w.point, from), gradient, cost)
			return true
		}
		if !(radius > shortestRadius) {
			return false
		}
	}
}

// learn takes note of a step from a point with the given gradient and cost.
func (w *walk) learn(step, gradient []float32, cost float64) {
	change := difference(w.gradient, gradient)
	curvature := w.curvature.split(step).form(1, 1)
	w.secants, w.shift = w.secants.with(step, change), w.curvature.split(gradient).shiftFor(norm(step))
	switch predicted := -kernel.Dot(gradient, step) - curvature/2; {
	case predicted < w.noise: // too little to judge the radius by
	case cost-w.cost < predicted/4:
		w.radius = norm(step)
	default:
		w.radius = min(max(2*norm(step), w.radius/2), longestStep(w.point))
	}
}

// moveToBest solves the model at the trials, and moves to the one of least cost
// if that is no worse than the point. Gradients decide where rounding hides it.
func (w *walk) moveToBest(trials kernel.Matrix) error {
	residuals, failures := w.forward(trials, w.data)
	heights, least, err := make([]height, trials.Rows), w.height, errNoDescent
	for row := range heights {
		h := w.heightOf(w.data, residuals, row, trials.Row(row))
		if failure := failureOf(failures, row, h.cost); failure != nil {
			h.cost, err = math.NaN(), failure
			Data(nil).mask(w.dims, residuals, row)
		}
		if heights[row] = h; h.cost < least.cost {
			least = h
		}
	}
	var rivals []int
	for row, h := range heights {
		if h.cost <= least.cost+least.noise {
			rivals = append(rivals, row)
		}
	}
	if len(rivals) == 0 {
		return err
	}
	// A loser may be an implausible point, which makes every derivative of its batch slow.
	if len(rivals) == 1 && trials.Rows > 1 {
		return w.moveToBest(trials.RowRange(rivals[0], rivals[0]+1))
	}
	gradients := kernel.NewMatrix(trials.Rows, trials.Cols)
	w.solver.Adjoint(EachPoint, residuals, gradients)
	kernel.Axpy(1, trials.Data, gradients.Data)
	best, nearest := rivals[0], math.Inf(1)
	for _, row := range rivals {
		if distance := w.distance(gradients.Row(row)); distance < nearest {
			best, nearest = row, distance
		}
	}
	copy(w.point, trials.Row(best))
	w.at, w.points, w.height, w.gradient = best, trials.Rows, heights[best], gradients.Row(best)
	w.report(w.Summary)
	return nil
}
