package design_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// lastOutput is the goal of the last output on a day.
func lastOutput(day int) laplace.Goal {
	return laplace.Goal{Day: day, Value: func(outputs, gradient []float32) float64 {
		gradient[len(outputs)-1] = 1
		return float64(outputs[len(outputs)-1])
	}}
}

// goalVariance returns the variance of lastOutput on the last day, given data.
func (g gaussian) goalVariance(data laplace.Data) float64 {
	last := g[len(g)-1]
	gradient := last.RowView(last.RawMatrix().Rows - 1)
	_, covariance := g.posterior(data)
	return mat.Inner(gradient, covariance, gradient)
}

// Sensors read all outputs but the goal's, whose day lies past the candidates.
func TestGoalMatchesTheClosedForm(t *testing.T) {
	for _, parameters := range []int{5, 300} {
		g := randomGaussian(5, 5, 3, parameters)
		backend := laplace.Observe(laplace.WithGoal(g.backend(), lastOutput(4)), kernel.Identity(3).RowRange(0, 2), nil)
		scan := laplace.Observation{Day: 0, Outputs: []int{1}, Values: must(subject(backend, 1)(0, nil))}
		for i, estimator := range []design.Estimator{design.MAP, design.Linear, design.Importance, design.Linear} {
			for _, scans := range []laplace.Data{nil, {scan}} {
				options := design.Options{
					Scans: 3, Sensors: 1, Samples: 2, Rank: 12, InnerSamples: 4, Criterion: design.Goal, Estimator: estimator,
					Search: []design.Search{design.Exhaustive, design.Race, design.Greedy, design.Swap}[i],
				}
				planner := design.Planner{Options: options, Calendar: design.Calendar{Candidates: []int{0, 1, 2, 3}}, Evaluator: design.Local(backend)}
				p := must(planner.Plan(t.Context(), scans))
				best := g.goalVariance(design.Sample{}.Data(p.Best(), scans))
				for _, e := range append(p.Ranking, p.Now) {
					what, want := fmt.Sprint(parameters, " parameters, ", estimator, ", ", e.Design), g.goalVariance(design.Sample{}.Data(e.Design, scans))
					expectMean(t, what+": variance", e.GoalVariance, want)
					expectMean(t, what+": gap", e.Gap, math.Max(want-best, 0))
					if slices.Contains(e.Days, 4) {
						t.Errorf("%s scans the goal's day", what)
					}
				}
			}
		}
	}
}

// Day 0 teaches much about z₀, and day 1 a little about z₁, which is the goal.
func TestGoalPrefersWhatBearsOnIt(t *testing.T) {
	row := func(a, b float64) *mat.Dense { return mat.NewDense(1, 2, []float64{a, b}) }
	g := gaussian{row(30, 0), row(0, 2), row(0, 1)}
	for criterion, want := range map[design.Criterion]int{design.EIG: 0, design.Goal: 1} {
		p := plan(t, laplace.WithGoal(g.backend(), lastOutput(2)), design.Options{Scans: 1, Samples: 8, Criterion: criterion}, nil)
		if p.NextDay() != want {
			t.Errorf("%s scans on day %d", criterion, p.NextDay())
		}
	}
	planner := design.Planner{Options: design.Options{Scans: 1, Criterion: design.Goal}, Evaluator: design.Local(g.backend())}
	if _, err := planner.Plan(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "no goal") {
		t.Errorf("without a goal: %v", err)
	}
}

// The days inform 120 directions, and the goal lies partly outside all of them.
func TestALowRankServesAGoal(t *testing.T) {
	g := randomGaussian(7, 4, 40, 300)
	for _, a := range g[:3] {
		a.Apply(func(i, _ int, entry float64) float64 { return 30 * math.Pow(0.85, float64(i)) * entry }, a)
	}
	gradient := g[3].RawRowView(39)
	for _, a := range g[:3] {
		floats.Add(gradient, a.RawRowView(20))
	}
	for _, estimator := range []design.Estimator{design.MAP, design.Linear} {
		planner := design.Planner{
			Options:  design.Options{Scans: 2, Samples: 2, Rank: 2, Criterion: design.Goal, Estimator: estimator},
			Calendar: design.Calendar{Candidates: []int{0, 1, 2}}, Evaluator: design.Local(laplace.WithGoal(g.backend(), lastOutput(3))),
		}
		for _, e := range must(planner.Plan(t.Context(), nil)).Ranking {
			if want := g.goalVariance(design.Sample{}.Data(e.Design, nil)); math.Abs(e.GoalVariance.Value/want-1) > 0.02 {
				t.Errorf("%s gives %v a variance of %.4f, want %.4f", estimator, e.Days, e.GoalVariance.Value, want)
			}
		}
	}
}

// The goal e^z is wider than its linearisation. Here z is N(0, 1/2).
func TestImportanceFindsTheVarianceOfACurvedGoal(t *testing.T) {
	backend := laplace.WithGoal(scalar(func(z float64) (float64, float64, error) { return z, 1, nil }),
		laplace.Goal{Day: 1, Value: func(outputs, gradient []float32) float64 {
			gradient[0] = float32(math.Exp(float64(outputs[0])))
			return float64(gradient[0])
		}})
	sample := design.Sample{Parameter: []float32{0}, Values: [][]float32{{0}}}
	for estimator, want := range map[design.Estimator]float64{design.MAP: 0.5, design.Importance: math.E - math.Sqrt(math.E)} {
		options := design.Options{Estimator: estimator, Criterion: design.Goal, InnerSamples: 20000}.WithDefaults()
		stage := &design.Stage{Options: options, Posterior: laplace.Prior(backend.Dims())}
		got := design.NewWorker(backend).ScoreSample(stage, 0, sample, []design.Design{{Days: []int{0}}})[0]
		if math.Abs(got.GoalVariance/want-1) > 0.1 {
			t.Errorf("%s gives a variance of %.3f, want %.3f", estimator, got.GoalVariance, want)
		}
	}
}
