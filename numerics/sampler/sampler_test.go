package sampler_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/sampler"
)

// sample runs two teams from a fit of some rank, and watches the first coordinates.
func sample(t *testing.T, model laplace.Model, values []float32, rank, draws, budget int) *sampler.Result {
	t.Helper()
	inverter, data := laplace.NewInverter(model, laplace.Options{Rank: rank}), laplace.Data{{Values: values}}
	watch := kernel.Identity(model.Dims().Parameters).RowRange(0, 2)
	result, err := sampler.Run(t.Context(), inverter.Fit(data), sampler.Options{Seed: 1, Teams: 2, Chains: kernel.Lanes, Draws: draws, Budget: budget},
		func(_ context.Context, teams []sampler.Team, round sampler.Round) (moved []sampler.Team, records []sampler.Record, err error) {
			for i, team := range teams {
				round.Team = i
				team, record, failure := sampler.Advance(inverter, data, watch, team, round)
				moved, records, err = append(moved, team), append(records, record), errors.Join(err, failure)
			}
			return moved, records, err
		})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wantMoments allows four standard errors of a third as many independent draws.
func wantMoments(t *testing.T, r *sampler.Result, coordinate int, mean, deviation float64) {
	t.Helper()
	values := make([]float64, r.Draws.Rows)
	for i := range values {
		values[i] = float64(r.Draws.Row(i)[coordinate])
	}
	tolerance := 4 * deviation / math.Sqrt(float64(len(values))/3)
	if m, d := stat.MeanStdDev(values, nil); !r.Converged() || math.Abs(m-mean) > tolerance || math.Abs(d-deviation) > tolerance {
		t.Errorf("coordinate %d is %.4f ± %.4f, want %.4f ± %.4f, after %+v", coordinate, m, d, mean, deviation, r.Diagnostics)
	}
}

// linear is a model whose outputs are rows·z.
type linear struct{ rows kernel.Matrix }

func (l linear) Dims() laplace.Dims {
	return laplace.Dims{Parameters: l.rows.Cols, Days: 1, Outputs: l.rows.Rows, Batch: kernel.Lanes}
}
func (l linear) NewSolver() laplace.Solver { return l }
func (l linear) Forward(points kernel.Matrix, out laplace.Series) []error {
	l.Tangent(0, points, out)
	return nil
}

func (l linear) Tangent(_ int, directions kernel.Matrix, out laplace.Series) {
	kernel.MulT(out[0], directions, l.rows)
}

func (l linear) Adjoint(_ int, weights laplace.Series, out kernel.Matrix) {
	kernel.Mul(out, weights[0], l.rows)
}

// The model informs more directions than the metric can hold.
func TestALinearModelIsExactAtAnyRank(t *testing.T) {
	const parameters, outputs = 400, 300
	model, values, rng := linear{kernel.NewMatrix(outputs, parameters)}, make([]float32, outputs), laplace.NewStream(3)
	laplace.FillNormal(rng, model.rows.Data)
	laplace.FillNormal(rng, values)
	rows, pull := mat.NewDense(outputs, parameters, nil), mat.NewVecDense(parameters, nil)
	for i := range outputs {
		kernel.Scale(float32(0.1+5/float64(1+i)), model.rows.Row(i))
		for j, entry := range model.rows.Row(i) {
			rows.Set(i, j, float64(entry))
			pull.SetVec(j, pull.AtVec(j)+float64(entry*values[i]))
		}
	}
	var precision, covariance mat.Dense
	precision.Mul(rows.T(), rows)
	for j := range parameters {
		precision.Set(j, j, precision.At(j, j)+1)
	}
	if err := covariance.Inverse(&precision); err != nil {
		t.Fatal(err)
	}
	for _, rank := range []int{1, parameters} {
		r := sample(t, model, values, rank, 1024, 600)
		for j := range 8 {
			wantMoments(t, r, j, mat.Dot(covariance.RowView(j), pull), math.Sqrt(covariance.At(j, j)))
		}
	}
}

// effect is a function of one unknown, with its slope.
type effect func(z float64) (value, slope float64)

func steady(z float64) (value, slope float64) { return 100*z + 3*z*z*z, 100 + 9*z*z }

func growing(usual, rate float64) effect {
	return func(z float64) (value, slope float64) {
		return usual * math.Exp(rate*z), usual * rate * math.Exp(rate*z)
	}
}

// sumOf measures only the sum of two effects, as scans do of treatments that are given together.
func sumOf(first, second effect) laplace.Model {
	return laplace.Explicit{Parameters: 2, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		var a, b float64
		a, jacobian[0][0] = first(z[0])
		b, jacobian[0][1] = second(z[1])
		y[0] = a + b
		return nil
	}}
}

func TestCurvedRidgesAgreeWithQuadrature(t *testing.T) {
	const draws = 4096
	for name, c := range map[string]struct {
		first, second effect
		reading       float64
		thinning      int // chains seldom enter a far corner, and then stay, so its draws must lie further apart
	}{
		"a bend":            {steady, growing(40, 0.7), 180, 1},
		"a corner far out":  {growing(100, 0.5), growing(4, 1), 180, 6},
		"a corner nearby":   {growing(100, 0.5), growing(20, 1), 180, 1},
		"two equal effects": {growing(40, 0.7), growing(40, 0.7), 200, 1},
	} {
		t.Run(name, func(t *testing.T) {
			var points [2][]float64
			var weights []float64
			for a := -5.0; a < 5; a += 0.005 {
				first, _ := c.first(a)
				for b := -5.0; b < 5; b += 0.005 {
					if second, _ := c.second(b); math.Abs(first+second-c.reading) < 6 {
						miss := first + second - c.reading
						points[0], points[1], weights = append(points[0], a), append(points[1], b), append(weights, math.Exp(-(miss*miss+a*a+b*b)/2))
					}
				}
			}
			r := sample(t, sumOf(c.first, c.second), []float32{float32(c.reading)}, 2, draws*c.thinning, 4000)
			for i := range draws {
				copy(r.Draws.Row(i), r.Draws.Row(i/r.Chains*c.thinning*r.Chains+i%r.Chains))
			}
			r.Draws = r.Draws.RowRange(0, draws)
			for j, values := range points {
				mean, deviation := stat.PopMeanStdDev(values, weights)
				wantMoments(t, r, j, mean, deviation)
			}
		})
	}
}

func TestASeedGivesTheSameDraws(t *testing.T) {
	run := func() *sampler.Result { return sample(t, sumOf(steady, growing(40, 0.7)), []float32{180}, 2, 256, 600) }
	if !reflect.DeepEqual(run(), run()) {
		t.Error("two runs differ")
	}
}

func TestExcessTellsACurvedPosteriorFromAGaussian(t *testing.T) {
	excess := func(model laplace.Model, values ...float32) float64 {
		inverter, data := laplace.NewInverter(model, laplace.Options{Rank: 2}), laplace.Data{{Values: values}}
		return sampler.Excess(inverter, data, inverter.Fit(data))
	}
	if flat, curved := excess(linear{kernel.View(1, 2, []float32{50, 20})}, 30), excess(sumOf(steady, growing(40, 0.7)), 180); flat > 1e-3 || curved < 2 {
		t.Errorf("the excesses are %v and %v", flat, curved)
	}
}

func TestChainsThatCannotMixSaySo(t *testing.T) {
	// The data allow only a thin ring, around which no Gaussian leads.
	ring := laplace.Explicit{Parameters: 2, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		radius := math.Hypot(z[0]-0.01, z[1])
		y[0], jacobian[0][0], jacobian[0][1] = 1e4*radius, 1e4*(z[0]-0.01)/radius, 1e4*z[1]/radius
		return nil
	}}
	if r := sample(t, ring, []float32{2e4}, 2, 256, 300); r.Converged() || r.Draws.Rows != 256 || r.Gradients < 300 {
		t.Errorf("got %+v", r.Diagnostics)
	}
}

func TestMixingOfKnownChains(t *testing.T) {
	const chains, length = 32, 200
	mixingOf := func(correlation, apart, drift float64) sampler.Mixing {
		rng, states := laplace.NewStream(5), make([]float64, chains)
		var values []float64
		for time := -50; time < length; time++ {
			for i := range states {
				if states[i] = correlation*states[i] + math.Sqrt(1-correlation*correlation)*rng.NormFloat64(); time >= 0 {
					values = append(values, states[i]+apart*float64(i%2)+drift*float64(time)/length)
				}
			}
		}
		return sampler.MixingOf(values, chains)
	}
	// With a correlation ρ from one draw to the next, a share (1 − ρ)/(1 + ρ) of them count.
	for correlation, share := range map[float64]float64{0: 1, 0.5: 1. / 3, 0.8: 1. / 9} {
		if m := mixingOf(correlation, 0, 0); math.Abs(m.EffectiveDraws/(share*chains*length)-1) > 0.2 || m.RHat > sampler.GoodRHat {
			t.Errorf("with a correlation of %v: got %+v", correlation, m)
		}
	}
	if apart, drifting := mixingOf(0, 2, 0), mixingOf(0, 0, 4); apart.RHat < 1.3 || apart.EffectiveDraws > 100 || drifting.RHat < 1.2 {
		t.Errorf("chains that keep apart have %+v, and those that drift %+v", apart, drifting)
	}
}
