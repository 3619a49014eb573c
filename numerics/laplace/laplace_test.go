package laplace_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// diagonal is y_i = g(s_i·z_i), with s_i = strength·0.7ⁱ, on both of two days.
func diagonal(n int, strength float64, g func(x float64) (y, slope float64)) laplace.Explicit {
	return laplace.Explicit{Parameters: n, Days: 2, Outputs: 40, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for i := range y {
			scale := strength * math.Pow(0.7, float64(i))
			value, slope := g(z[i])
			y[i], jacobian[i][i] = scale*value, scale*slope
		}
		return nil
	}}
}

func straight(x float64) (y, slope float64) { return x, 1 }

func TestEigenpairsOfAKnownHessian(t *testing.T) {
	for _, n := range []int{40, 400} {
		values := slices.Repeat([]float32{1}, 40)
		p := laplace.NewInverter(diagonal(n, 50, straight), laplace.Options{Rank: 16}).Fit(laplace.Data{{Day: 1, Values: values}})
		for j, got := range p.Eigenvalues[:16] {
			scale := 50 * math.Pow(0.7, float64(j))
			if math.Abs(got/(scale*scale)-1) > 1e-3 || math.Abs(float64(p.Eigenvectors.Row(j)[j])) < 0.999 {
				t.Errorf("n = %d: eigenvalue %d is %g, want %g", n, j, got, scale*scale)
			}
			if want := scale / (1 + scale*scale); math.Abs(float64(p.MAP[j])-want) > 1e-3 {
				t.Errorf("n = %d: MAP[%d] is %g, want %g", n, j, p.MAP[j], want)
			}
		}
	}
}

// From zero, an undamped Gauss-Newton step for e³ᶻ = e⁶ lands at z = 134.
func TestLineSearchTamesLowNoise(t *testing.T) {
	steep := diagonal(400, 100, func(x float64) (float64, float64) { return math.Exp(3 * x), 3 * math.Exp(3*x) })
	inverter := laplace.NewInverter(steep, laplace.Options{Rank: 40})
	outputs, err := inverter.Predict(slices.Repeat([]float32{2}, 400))
	if err != nil {
		t.Fatal(err)
	}
	p := inverter.Fit(laplace.Data{{Day: 0, Values: outputs[0]}})
	if p.Stop != laplace.Converged || math.Abs(float64(p.MAP[0])-2) > 1e-3 || math.Abs(float64(p.MAP[10])-2) > 1e-3 {
		t.Errorf("%v after %d steps at %v", p.Stop, p.NewtonIterations, p.MAP[:11])
	}
}

func TestEveryRouteGivesTheSameSummary(t *testing.T) {
	for _, n := range []int{40, 400} {
		model := diagonal(n, 10, func(x float64) (float64, float64) { return x + 0.3*math.Sin(x), 1 + 0.3*math.Cos(x) })
		inverter := laplace.NewInverter(model, laplace.Options{Rank: 20, Variance: true, Selective: true})
		z := make([]float32, n)
		laplace.FillNormal(laplace.NewStream(1), z)
		y, _ := inverter.Predict(z)
		sketch, err := inverter.Sketch(z)
		if err != nil {
			t.Fatal(err)
		}
		problems := slices.Repeat([]laplace.Data{
			{{Day: 0, Values: y[0]}},
			{{Day: 0, Values: y[0], Outputs: []int{2, 5}}, {Day: 1, Values: y[1], Outputs: []int{0}}},
			{{Day: 0, Values: y[0]}, {Day: 1, Values: y[1]}},
		}, 6)
		summaries, posteriors := inverter.Summarize(problems, sketch), inverter.FitEach(problems, sketch)
		for i, data := range problems {
			want := inverter.Fit(data)
			for _, got := range []laplace.Summary{summaries[i], posteriors[i].Summary} {
				if got.Stop != laplace.Converged || math.Abs(got.InformationGain()-want.InformationGain()) > 0.02 ||
					math.Abs(got.VarianceReduction-want.VarianceReduction) > 0.01 {
					t.Errorf("n = %d, problem %d: got %+v, want %+v", n, i, got, want.Summary)
				}
			}
		}
	}
}

func TestOrthonormalizeReplacesDependentRows(t *testing.T) {
	rows, gram := kernel.NewMatrix(6, 6), kernel.NewMatrix(6, 6)
	laplace.FillNormal(laplace.NewStream(1), rows.Data)
	copy(rows.Row(2), rows.Row(0))
	clear(rows.Row(4))
	laplace.Orthonormalize(rows)
	kernel.MulT(gram, rows, rows)
	for i := range gram.Rows {
		gram.Row(i)[i]--
	}
	if miss := kernel.Dot(gram.Data, gram.Data); !(miss < 1e-11) {
		t.Errorf("‖QQᵀ − I‖² = %g", miss)
	}
}

// No z brings z² near −40, and that residual's curvature makes full Gauss-Newton
// steps overshoot many times over.
func TestDataThatTheModelCannotFitStillConverge(t *testing.T) {
	model := laplace.Explicit{Parameters: 2, Days: 1, Outputs: 3, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		y[0], y[1], y[2] = z[0], 3*z[1]+z[0], 100+z[0]*z[0]
		jacobian[0][0], jacobian[1][0], jacobian[1][1], jacobian[2][0] = 1, 1, 3, 2*z[0]
		return nil
	}}
	p := laplace.NewInverter(model, laplace.Options{Rank: 2}).Fit(laplace.Data{{Values: []float32{5, 4, 60}}})
	if want := 5.4 / 82.1; p.Stop != laplace.Converged || math.Abs(float64(p.MAP[0])-want) > 1e-3 {
		t.Errorf("%v after %d steps at %v, want %.4f", p.Stop, p.NewtonIterations, p.MAP, want)
	}
	t.Log(p.NewtonIterations, "steps")
}

// Of 100 outputs, only 10 to 19 and 90 to 99 move on day 1, and none on day 0.
func TestASketchLosesNothingWithItsZeroOutputs(t *testing.T) {
	model := laplace.Explicit{Parameters: 300, Days: 2, Outputs: 100, Evaluate: func(day int, _, _ []float64, jacobian [][]float64) error {
		for i := range 10 * day {
			jacobian[10+i][i], jacobian[90+i][100+i] = 1000, 0.5
		}
		return nil
	}}
	sketch := must(laplace.NewInverter(model, laplace.Options{Rank: 32}).Sketch(make([]float32, 300)))
	var pricer laplace.Pricer
	for day, want := range []float64{0, 5 * math.Log((1+1e6)*1.25)} {
		if got := must(pricer.Price(&sketch.Projection, laplace.Data{{Day: day}})).Information; math.Abs(got-want) > 0.01 {
			t.Errorf("day %d gives %.3f nats, want %.3f", day, got, want)
		}
	}
}
