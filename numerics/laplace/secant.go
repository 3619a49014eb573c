package laplace

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// remembered is how many steps a search learns from.
const remembered = 8

// secants are a search's last steps, with the change of the gradient over each.
// They tell of the curvature that Gauss-Newton leaves out, Σ residual·∇²G, which
// matters where the signal is strong or the model fits badly.
type secants []secant

type secant struct {
	step, change []float32
	curvature    float64 // step·change
}

func (s secants) with(step, change []float32) secants {
	curvature := kernel.Dot(step, change)
	if !(curvature > 0) {
		return nil
	}
	return append(s[max(len(s)-remembered+1, 0):], secant{step, change, curvature})
}

// The two loops of L-BFGS turn a solve with the Gauss-Newton Hessian into one
// with a Hessian that agrees with the secants: before acts on the right-hand
// side, and after on the solution.
func (s secants) before(x []float32) (weights [remembered]float64) {
	for i, pair := range slices.Backward(s) {
		weights[i] = kernel.Dot(pair.step, x) / pair.curvature
		kernel.Axpy(float32(-weights[i]), pair.change, x)
	}
	return weights
}

func (s secants) after(x []float32, weights [remembered]float64) {
	for i, pair := range s {
		kernel.Axpy(float32(weights[i]-kernel.Dot(pair.change, x)/pair.curvature), pair.step, x)
	}
}

func difference(a, b []float32) []float32 {
	d := slices.Clone(a)
	kernel.Axpy(-1, b, d)
	return d
}
