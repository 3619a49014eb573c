package laplace_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/laplace"
)

// The data of y = Jz + ε have the covariance I + J·diag(t, …, t, 1, 1, 1)·Jᵀ.
func TestEvidenceOfALinearModelIsExact(t *testing.T) {
	const parameters, outputs, field = 20, 12, 17
	rng, slopes, values := laplace.NewStream(1), mat.NewDense(outputs, parameters, nil), make([]float32, outputs)
	slopes.Apply(func(_, _ int, _ float64) float64 { return 2 * rng.NormFloat64() }, slopes)
	for i := range values {
		values[i] = float32(5 * rng.NormFloat64())
	}
	model := laplace.Explicit{Parameters: parameters, Days: 1, Outputs: outputs, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for i := range y {
			y[i] = mat.Dot(slopes.RowView(i), mat.NewVecDense(parameters, z))
			copy(jacobian[i], slopes.RawRowView(i))
		}
		return nil
	}}
	exact := func(factor float64) float64 {
		covariance := mat.NewSymDense(outputs, nil)
		for i := range outputs {
			covariance.SetSym(i, i, 1)
		}
		for j := range parameters {
			covariance.SymRankOne(covariance, map[bool]float64{true: factor, false: 1}[j < field], slopes.ColView(j))
		}
		normal, _ := distmv.NewNormal(make([]float64, outputs), covariance, nil)
		return normal.LogProb(each.Convert[float64](values))
	}
	evidence := laplace.NewInverter(model, laplace.Options{Rank: parameters}).Fit(laplace.Data{{Values: values}}).Evidence(field)
	for _, factor := range []float64{0.01, 0.2, 30} {
		if got, want := evidence(factor)-evidence(1), exact(factor)-exact(1); !(math.Abs(got-want) <= 2e-3*math.Abs(want)) {
			t.Errorf("at %g times the variance, the log density gains %g, want %g", factor, got, want)
		}
	}
}
