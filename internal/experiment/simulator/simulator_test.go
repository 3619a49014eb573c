package simulator

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

var (
	both     = umbridge.Support{Gradient: true, ApplyJacobian: true}
	supports = []umbridge.Support{{}, {Gradient: true}, {ApplyJacobian: true}, both}
)

const correlated = `
[simulator]
[prior]
mean = [2, -1, 0.5]
covariance = [[1, 0.3, 0], [0.3, 0.5, -0.1], [0, -0.1, 2]]
[observation]
noise_variance = [0.25, 0.04]
[design]
candidates = [1, 2, 3]
scans = 2
`

// closedForm returns the prior's precision, and the posterior's after the days of a design.
func closedForm(a [][]float64, days []int) (before, after *mat.Dense) {
	before, after = new(mat.Dense), new(mat.Dense)
	_ = before.Inverse(mat.NewDense(3, 3, []float64{1, 0.3, 0, 0.3, 0.5, -0.1, 0, -0.1, 2}))
	after.CloneFrom(before)
	for _, day := range days {
		for i, variance := range []float64{0.25, 0.04} {
			row := mat.NewVecDense(3, a[2*day+i])
			after.RankOne(after, 1/variance, row, row)
		}
	}
	return before, after
}

// The signal is a ten-millionth of the offset, where float32 has no digit left.
func TestLinearModelMatchesTheClosedForm(t *testing.T) {
	const offset, tolerance = 1e7, 1e-3
	for _, support := range supports {
		for _, sizes := range [][]int{{2, 2, 2, 1}, {6, 1}} {
			f := linear(3, sizes, offset, support)
			server := newServer(t, f)
			view := open(t, server, correlated)
			server.change(func() {})
			_, a := f.at(make([]float64, 3))
			byVariance, _ := score(t, view, design.Options{Estimator: design.Linear, Criterion: design.AOptimal}, 0, pairs)
			byGoal, errand := score(t, view, design.Options{Criterion: design.Goal}, 0, pairs)
			for i, pair := range pairs {
				before, after := closedForm(a, pair.Days)
				var covariance mat.Dense
				_ = covariance.Inverse(after)
				goal := mat.NewVecDense(3, a[6])
				got := []float64{byVariance[i].InformationGain, view.Experiment.TotalVariance() - byVariance[i].VarianceReduction, byGoal[i].GoalVariance}
				want := []float64{math.Log(mat.Det(after)/mat.Det(before)) / 2, mat.Trace(&covariance), mat.Inner(goal, &covariance, goal)}
				if floats.Div(got, want); !floats.EqualApprox(got, []float64{1, 1, 1}, tolerance) || errand.Err() != nil {
					t.Errorf("%+v, sizes %v, days %v: gain, variance and goal's variance are %v times the closed form (%v)", support, sizes, pair.Days, got, errand.Err())
				}
			}
			if calls := server.change(func() {}); (calls["Gradient"]+calls["ApplyJacobian"] > 3) != (support != umbridge.Support{}) {
				t.Errorf("%+v: the calls are %v", support, calls)
			}
		}
	}
}

func TestFitOfALinearModelMatchesTheClosedForm(t *testing.T) {
	const offset = 1e7
	f := linear(3, []int{6}, offset, umbridge.Support{})
	view, errand := open(t, newServer(t, f), correlated), experiment.NewErrand(t.Context())
	_, a := f.at(make([]float64, 3))
	readings := []float64{0.7, -1.1}
	scan := view.Experiment.Observe(1, study.Scan{Sensors: []int{0, 1}, Values: []float64{offset + readings[0], offset + readings[1]}})
	p := design.NewWorker(view.Measured(errand)).Condition(laplace.Data{scan}, design.Options{Rank: 3})

	before, after := closedForm(a, []int{1})
	var want mat.VecDense
	want.MulVec(before, mat.NewVecDense(3, []float64{2, -1, 0.5}))
	want.AddScaledVec(&want, readings[0]/0.25, mat.NewVecDense(3, a[2]))
	want.AddScaledVec(&want, readings[1]/0.04, mat.NewVecDense(3, a[3]))
	_ = want.SolveVec(after, mat.VecDenseCopyOf(&want))
	if got := experiment.Parameter(view.Experiment, p.MAP); !floats.EqualApprox(got, want.RawVector().Data, 1e-3) || errand.Finish() != nil {
		t.Errorf("the MAP point is %v, want %v (%v)", got, want.RawVector().Data, errand.Err())
	}
}

// decay is a·exp(−k·day), in the logarithms of a and k.
func decay(x []float64) (values []float64, jacobian [][]float64) {
	for day := 1.0; day <= 3; day++ {
		rate := 0.4 * math.Exp(x[1])
		value := 6 * math.Exp(0.3*x[0]-rate*day)
		values, jacobian = append(values, value), append(jacobian, []float64{0.3 * value, -rate * day * value})
	}
	return values, jacobian
}

// Each way to differentiate gives the same products, for no more calls than stated.
func TestProductsTakeFewCalls(t *testing.T) {
	for _, c := range []struct {
		inputs, outputs, directions int
		support                     umbridge.Support
		calls                       int64 // for the tangents and then one adjoint
	}{
		{4, 60, 20, umbridge.Support{}, 4},
		{4, 60, 20, umbridge.Support{ApplyJacobian: true}, 4},
		{4, 60, 20, both, 4},
		{200, 6, 20, both, 6},
		{200, 6, 1, umbridge.Support{Gradient: true}, 6},
		{200, 60, 2, umbridge.Support{Gradient: true}, 3},
		{200, 60, 2, both, 3},
	} {
		f := linear(c.inputs, []int{c.outputs}, 0, c.support)
		view, errand := open(t, newServer(t, f), studyOf(c.inputs, "")), experiment.NewErrand(t.Context())
		dims, solver := view.Dims(), view.Whole(errand).NewSolver()
		directions, gradient := kernel.NewMatrix(c.directions, c.inputs), kernel.NewMatrix(1, c.inputs)
		laplace.FillNormal(laplace.NewStream(1), directions.Data)
		values, changes := dims.NewSeries(1, dims.AllDays()), dims.NewSeries(c.directions, dims.AllDays())
		solver.Forward(directions.RowRange(0, 1), values)
		before := errand.Usage.SimulatorCalls
		solver.Forward(directions.RowRange(0, 1), values)
		solver.Tangent(0, directions, changes)
		solver.Adjoint(0, values, gradient)
		calls, squares := errand.Usage.SimulatorCalls-before, 0.0
		for day, y := range values { // the model is linear, and the first direction is the point
			if squares += kernel.Dot(y.Data, y.Data); relative(widen(changes[day].Row(0)), widen(y.Data)) > 1e-4 {
				t.Errorf("%+v: the tangent of day %d is wrong", c, day)
			}
		}
		if adjoint := kernel.Dot(gradient.Data, directions.Row(0)); math.Abs(adjoint/squares-1) > 1e-4 || calls != c.calls || errand.Finish() != nil {
			t.Errorf("%+v: %d calls, and wᵀJv is %g by the adjoint and %g by the tangent (%v)", c, calls, adjoint, squares, errand.Err())
		}
	}
}

func TestScoresDoNotDependOnTheirCompany(t *testing.T) {
	for _, support := range supports {
		view := open(t, newServer(t, formula{2, []int{1, 1, 1}, support, decay}), studyOf(2, ""))
		together, _ := score(t, view, design.Options{}, 3, pairs)
		for i := range pairs {
			if alone, _ := score(t, view, design.Options{}, 3, pairs[i:i+1]); alone[0] != together[i] {
				t.Errorf("%+v: design %d scores %v alone and %v with the others", support, i, alone[0], together[i])
			}
		}
	}
}

func TestDifferencesSuitRoundedOutputs(t *testing.T) {
	exact, _ := score(t, open(t, newServer(t, formula{2, []int{3}, both, decay}), studyOf(2, "")), design.Options{}, 0, pairs)
	for name, round := range map[string]func(float64) float64{
		"float64": func(x float64) float64 { return x }, "float32": func(x float64) float64 { return float64(float32(x)) },
		"four decimals": func(x float64) float64 { return math.Round(1e4*x) / 1e4 },
	} {
		f := formula{2, []int{3}, umbridge.Support{}, func(x []float64) ([]float64, [][]float64) {
			values, _ := decay(x)
			return []float64{round(values[0]), round(values[1]), round(values[2])}, nil
		}}
		scores, _ := score(t, open(t, newServer(t, f), studyOf(2, "")), design.Options{}, 0, pairs)
		for i, s := range scores {
			if math.Abs(s.InformationGain-exact[i].InformationGain) > 0.01 || s.Stop != laplace.Converged {
				t.Errorf("in %s, design %d scores %+v, want %g", name, i, s, exact[i].InformationGain)
			}
		}
	}
}

func TestInspectFindsAWrongDerivative(t *testing.T) {
	for factor, want := range map[float64]int{1: 0, 1.1: 2} {
		f := formula{2, []int{1, 1, 1}, both, func(x []float64) ([]float64, [][]float64) {
			values, jacobian := decay(x)
			floats.Scale(factor, jacobian[1])
			return values, jacobian
		}}
		r, err := open(t, newServer(t, f), studyOf(2, "")).Experiment.(experiment.Inspected).Inspect(t.Context())
		if err != nil || len(check.Derivatives(r)) != want || *r.AdjointError > 1e-6 {
			t.Errorf("with a day's slopes times %g: %+v, %v", factor, r, err)
		}
	}
}

func TestAServerThatDoesNotSuitIsRefused(t *testing.T) {
	var calls float64
	at := func(value func() float64) formula {
		return formula{2, []int{3}, umbridge.Support{}, func([]float64) ([]float64, [][]float64) { return []float64{value(), 0, 0}, nil }}
	}
	plain := linear(2, []int{6}, 0, both)
	for _, c := range []struct {
		model       formula
		study, want string
	}{
		{plain, studyOf(3, ""), "its input has 2 values, but prior.mean has 3"},
		{plain, studyOf(2, `name = "heat"`), `no model "heat", only ["forward"]`},
		{plain, studyOf(2, "") + "[sensors]\ncount = 3", "chooses 3 of the simulator's 2 outputs"},
		{plain, studyOf(2, "") + "[goal]", "[goal] needs a day, or else"},
		{plain, studyOf(2, "") + "[goal]\nday = 2", `must be one of the simulator's outputs: ["1" "2"]`},
		{plain, strings.Replace(studyOf(2, ""), "0.25", "[1, 2, 3]", 1), "line 7: observation.noise_variance has 3 values, but the simulator has 2"},
		{linear(2, []int{2, 2}, 0, both), studyOf(2, ""), "lengths [2 2], which do not suit the study's 3 days"},
		{linear(200, []int{3}, 0, umbridge.Support{ApplyJacobian: true}), studyOf(200, ""), "it has no Gradient"},
		{at(math.NaN), studyOf(2, ""), "at the prior mean: "},
		{at(func() float64 { calls++; return calls }), studyOf(2, ""), "from call to call"},
	} {
		if _, _, err := define(t, newServer(t, c.model).URL, c.study); !fault.IsInput(err) || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
