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
}

func (f finish) isSpent(s *Summary) bool {
	return s.NewtonIterations >= f.newton || s.CGIterations >= f.cg
}

var (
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
func (d Data) heightOf(series Series, row int, z []float32) height {
	misfit, signal := d.toResidual(series, row)
	prior := kernel.Dot(z, z) / 2
	return height{cost: misfit/2 + prior, misfit: misfit, prior: prior, noise: modelPrecision * math.Sqrt(signal)}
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
