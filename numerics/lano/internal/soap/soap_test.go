package soap

import (
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The loss is ½‖A(W − W*)‖², where A's singular values span 1 to 1/200 along no
// coordinate axis. Elementwise Adam crawls along such a valley.
func TestAnIllConditionedFitConverges(t *testing.T) {
	const rows, cols, steps = 9, 20, 1000
	rng := laplace.NewStream(1)
	a, hessian := kernel.NewMatrix(rows, rows), kernel.NewMatrix(rows, rows)
	laplace.FillNormal(rng, a.Data)
	laplace.Orthonormalize(a)
	for i := range rows {
		kernel.Scale(1/(1+25*float32(i)), a.Row(i))
	}
	kernel.TMul(hessian, a, a)

	miss, gradient := kernel.NewMatrix(rows, cols), kernel.NewMatrix(rows, cols) // W − W*
	laplace.FillNormal(rng, miss.Data)
	before := kernel.Dot(miss.Data, miss.Data)
	optimizer, workspace := New(rows, cols), new(Workspace)
	for step := 1; step <= steps; step++ {
		kernel.Mul(gradient, hessian, miss)
		optimizer.Step(workspace, miss, gradient, step, 0.05*(1-float64(step)/steps), 0)
	}
	if left := kernel.Dot(miss.Data, miss.Data) / before; !(left < 1e-4) {
		t.Errorf("%g of the squared distance is left", left)
	}
}
