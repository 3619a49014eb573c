package laplace_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// watched is a model with its own Batch, that records the points it is solved at.
type watched struct {
	laplace.Model
	batch  int
	points *[]string
}

type watchedSolver struct {
	laplace.Solver
	points *[]string
}

func (w watched) Dims() laplace.Dims {
	dims := w.Model.Dims()
	dims.Batch = w.batch
	return dims
}

func (w watched) NewSolver() laplace.Solver { return watchedSolver{w.Model.NewSolver(), w.points} }

func (s watchedSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	for row := range points.Rows {
		*s.points = append(*s.points, fmt.Sprint(points.Row(row)))
	}
	return s.Solver.Forward(points, out)
}

// logistic is a growth curve with an unknown start, rate and capacity.
var logistic = laplace.Explicit{Parameters: 3, Days: 5, Outputs: 1, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
	exponent := 0.5 * math.Exp(z[1]/2) * float64(2*day+2)
	share := 1 / (1 + 20*math.Exp(-z[0]/2-exponent))
	y[0] = 200 * math.Exp(z[2]/2) * share
	copy(jacobian[0], []float64{y[0] * (1 - share) / 2, y[0] * (1 - share) * exponent / 2, y[0] / 2})
	return nil
}}

func TestASimulatorIsSolvedAtFewPointsAndAtNoneTwice(t *testing.T) {
	for _, batch := range []int{1, 16} {
		var points []string
		inverter := laplace.NewInverter(watched{logistic, batch, &points}, laplace.Options{Rank: 3})
		count := func(solve func()) int {
			points = nil
			solve()
			if len(slices.Compact(slices.Sorted(slices.Values(points)))) < len(points) {
				t.Errorf("a point is repeated in %v", points)
			}
			return len(points)
		}
		const subjects = 50
		alone, batched := 0, 0
		for seed := range uint64(subjects) {
			z, data := simulate(inverter, 3, seed)
			sketch := must(inverter.Sketch(z))
			var first, second laplace.Summary
			alone += count(func() { first = inverter.Fit(data).Summary })
			batched += count(func() { second = inverter.Summarize([]laplace.Data{data}, sketch)[0] })
			if first.Stop != laplace.Converged || second.Stop != laplace.Converged {
				t.Errorf("subject %d: %v and %v", seed, first.Stop, second.Stop)
			}
		}
		t.Log(alone, batched)
		if alone > 12*subjects || batched > 5*subjects {
			t.Errorf("%d fits took %d points from the prior mean, and %d from a sketch", subjects, alone, batched)
		}
	}
}

func TestDeviationsAndDegreesOfFreedom(t *testing.T) {
	inverter := laplace.NewInverter(diagonal(400, 3000, straight), laplace.Options{Rank: 40})
	data := laplace.Data{{Day: 0, Values: make([]float32, 40)}}
	for _, p := range []*laplace.Posterior{inverter.Fit(data), inverter.Expect(make([]float32, 400), data)} {
		freedom, variance := 0.0, 360.0
		for j := range 40 {
			value := math.Pow(3000*math.Pow(0.7, float64(j)), 2)
			freedom, variance = freedom+value/(1+value), variance+1/(1+value)
			if got := p.Deviation(j) * math.Sqrt(1+value); math.Abs(got-1) > 1e-3 {
				t.Errorf("the deviation of coordinate %d is %g times the true one", j, got)
			}
		}
		if got := p.DeviationAlong(slices.Repeat([]float32{1}, 400)); math.Abs(got*got-variance) > 0.01 || math.Abs(p.DegreesOfFreedom()-freedom) > 0.01 {
			t.Errorf("a sum has the variance %g, want %g; %g degrees of freedom, want %g", got*got, variance, p.DegreesOfFreedom(), freedom)
		}
	}
}
