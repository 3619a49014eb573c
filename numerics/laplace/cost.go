package laplace

import (
	"errors"
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// modelPrecision is the relative noise assumed in a float32 model's outputs.
// Differences in cost or gradient that it could explain are ignored.
const modelPrecision = 1e-5

var (
	errNotFinite = errors.New("the model's output is not finite")
	errNoDescent = errors.New("no step lowers the cost")
)

// finish tells when a search ends.
type finish struct {
	// distance from the MAP point, √(gᵀ(I+H)⁻¹g), in posterior standard deviations
	distance float64
	// newton and cg bound the iterations of a search that is going nowhere.
	newton, cg int
	// anyRank spares the search the directions that only eigenpairs need.
	anyRank bool
}

func (f finish) isSpent(s *Summary) bool {
	return s.NewtonIterations >= f.newton || s.CGIterations >= f.cg
}

// isMet reports whether a point at some distance will do. A search that cannot
// get on, as with derivatives by finite differences, need only be fairly near.
func (f finish) isMet(distance float64, h height, isStalled bool) bool {
	const fairlyNear = 0.1
	return distance <= max(f.distance, h.noise) || isStalled && distance <= fairlyNear
}

// progress is the last point at which a search got on.
type progress struct {
	cost, distance float64
	steps          int // since then, that point included
}

// isStalled takes note of a point, and reports whether several in a row have
// lowered neither the cost nor the distance by much.
func (p *progress) isStalled(h height, distance float64) bool {
	const patience = 6
	if p.steps == 0 || h.cost < p.cost-max(h.noise, 0.01*distance*distance) || distance < 0.8*p.distance {
		*p = progress{cost: h.cost, distance: distance}
	}
	p.steps++
	return p.steps > patience
}

var (
	// nearFinish serves a fit of which only the residuals matter.
	nearFinish = finish{distance: 1, newton: 200, cg: 2000, anyRank: true}
	// roughFinish serves a gain that is averaged with many others.
	roughFinish = finish{distance: 1e-2, newton: 50, cg: 500}
	// closeFinish serves a MAP point that is itself a result.
	closeFinish = finish{distance: 1e-3, newton: 200, cg: 2000}
)

// height is what a search minimises, at one point z.
type height struct {
	cost   float64 // ½‖y − G(z)‖² + ½‖z‖²
	misfit float64 // ‖y − G(z)‖²
	prior  float64 // ½‖z‖²
	noise  float64 // that rounding may cause in the cost
}

// heightOf returns the height at z, and turns the row of its predictions into residuals.
func (v *probe) heightOf(data Data, series Series, row int, z []float32) height {
	misfit, signal := v.toResidual(data, series, row)
	prior := kernel.Dot(z, z) / 2
	return height{cost: misfit/2 + prior, misfit: misfit, prior: prior, noise: modelPrecision * math.Sqrt(signal)}
}

// toResidual turns one row of predictions into the residuals of the likelihood, which
// are zero where nothing was measured. It returns the misfit, and ‖G‖² over the days
// that were observed.
func (v *probe) toResidual(data Data, series Series, row int) (misfit, signal float64) {
	if data.hasRepeats() {
		return v.sumResiduals(data, series, row)
	}
	for _, o := range data {
		outputs := series[o.Day].Row(row)
		signal += kernel.Dot(outputs, outputs)
		misfit += v.likelihood.Misfit(o, outputs)
	}
	data.mask(v.dims, series, row)
	return misfit, signal
}

func (h height) report(summary *Summary) { summary.Misfit, summary.MAPTerm = h.misfit, h.prior }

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

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
