package design_test

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

func expectNear(t *testing.T, what string, got design.Mean, want, within float64) {
	t.Helper()
	if !(math.Abs(got.Value-want) <= within) {
		t.Errorf("%s is %.4f ± %.4f, want %.4f within %g", what, got.Value, got.StdErr, want, within)
	}
}

func (g gaussian) times(factor float64) (louder gaussian) {
	for _, a := range g {
		var scaled mat.Dense
		scaled.Scale(factor, a)
		louder = append(louder, &scaled)
	}
	return louder
}

// The pool alone serves the first case, draws at the modes value the second, and the third
// is too sharp for the pool to rank.
func TestNestedMatchesTheClosedForm(t *testing.T) {
	for _, c := range []struct {
		parameters int
		loudness   float64
	}{{3, 0.7}, {4, 1.5}, {12, 20}} {
		g := randomGaussian(1, 4, 3, c.parameters).times(c.loudness)
		evaluator := design.Local(g.backend())
		for _, scans := range []laplace.Data{nil, {{Day: 0, Values: must(subject(g.backend(), 1)(0, nil))}}} {
			for _, criterion := range []design.Criterion{design.EIG, design.AOptimal} {
				t.Run(fmt.Sprint(c, len(scans), criterion), func(t *testing.T) {
					options := design.Options{Scans: 3, Estimator: design.Nested, Criterion: criterion}
					p := must(design.Planner{Options: options, Evaluator: evaluator}.Plan(t.Context(), scans))
					for _, e := range append(p.Ranking, must(p.Alternatives(t.Context())).Next) {
						ceig, reduction := g.exact(e.Design, scans)
						expectNear(t, fmt.Sprint("the cEIG of ", e.Days), e.CEIG, ceig, 0.1+3*e.CEIG.StdErr)
						if criterion == design.AOptimal {
							expectNear(t, "the variance that it removes", e.VarianceReduction, reduction, 0.02*float64(c.parameters))
						}
					}
					if b := p.Ranking[0].Bounds; b.Upper.Value-b.Lower.Value > 0.25 || b.Lower != p.Ranking[0].CEIG {
						t.Errorf("the best design has the bounds %+v", *b)
					}
				})
			}
		}
	}
}

// wave reads z on day 0 and sin 4z on day 1, which is steeper but has many modes.
func wave(noise float64) design.Backend {
	return laplace.Explicit{Parameters: 1, Days: 2, Outputs: 1, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
		if y[0], jacobian[0][0] = z[0]/noise, 1/noise; day == 1 {
			y[0], jacobian[0][0] = math.Sin(4*z[0])/noise, 4*math.Cos(4*z[0])/noise
		}
		return nil
	}}
}

// At a noise of 0.05, quadrature gives day 1 a gain of 2.286. As the noise vanishes, its gain
// tends to the arcsine law's entropy, log(π/2), less the noise's.
func TestNestedCountsEveryMode(t *testing.T) {
	const faint = 2e-5
	for noise, folded := range map[float64]float64{0.05: 2.286, faint: math.Log(math.Pi/2) - math.Log(2*math.Pi*math.E*faint*faint)/2} {
		for _, search := range searches {
			p := plan(t, wave(noise), design.Options{Scans: 1, Estimator: design.Nested, Search: search}, nil)
			if p.NextDay() != 0 {
				t.Fatalf("at a noise of %g, %s prefers day 1: %+v", noise, search, p.Ranking)
			}
			expectNear(t, "the gain of day 0", p.Ranking[0].CEIG, math.Log1p(1/(noise*noise))/2, 0.05)
			expectNear(t, "the gain of day 1", p.Ranking[1].CEIG, folded, 0.02+3*p.Ranking[1].CEIG.StdErr)
		}
	}
}

func TestNestedNarrowsAGoal(t *testing.T) {
	g := randomGaussian(3, 4, 2, 3)
	backend := laplace.WithGoal(g.backend(), laplace.Goal{Day: 3, Value: func(outputs, gradient []float32) float64 {
		gradient[0] = 1
		return float64(outputs[0])
	}})
	p := plan(t, backend, design.Options{Scans: 1, Estimator: design.Nested, Criterion: design.Goal}, nil)
	for _, e := range append(p.Ranking, p.Now) {
		_, covariance := g.posterior(design.Sample{}.Data(e.Design, nil))
		want := mat.Inner(g[3].RowView(0), covariance, g[3].RowView(0))
		expectNear(t, fmt.Sprint("the goal's variance after ", e.Days), e.GoalVariance, want, 0.03*want)
	}
}

func TestNestedHasTheSameDigitsOnAnyNumberOfCores(t *testing.T) {
	g := randomGaussian(1, 4, 3, 4).times(1.5)
	run := func(cores int) []design.Estimate {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		planner := design.Planner{Options: design.Options{Scans: 3, Estimator: design.Nested, Search: design.Swap}, Evaluator: design.Local(g.backend())}
		stages := must(planner.Run(t.Context(), subject(g.backend(), 1))).Stages
		return slices.Concat(stages[0].Ranking, stages[1].Ranking)
	}
	if one, three := run(1), run(3); !reflect.DeepEqual(one, three) {
		t.Errorf("one core gives %+v, and three %+v", one, three)
	}
}
