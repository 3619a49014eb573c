package fem_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
)

func TestARevisedModelHasTheDigitsOfANewOne(t *testing.T) {
	for name, p := range map[string]fem.Problem{"euler": boxProblem(2, 6), "implicit": splitProblem(2, 20), "treated": treatedProblem(2, 4)} {
		first := must(fem.New(p))
		p.NoiseVariance, p.Step, p.Days, p.Radiotherapy.Doses = 0.02, p.Step/2, []float64{0.77, 2.5}, nil
		revised, fresh := must(first.Revised(p)), must(fem.New(p))
		output := func(m *fem.Model) []float32 { return m.FieldToOutput(must(m.States(m.PriorMean()))[1]) }
		if !slices.Equal(output(revised), output(fresh)) || revised.Dims().Parameters != first.Dims().Parameters {
			t.Errorf("%s: the revised model differs", name)
		}
	}
}

func TestBackwardEulerTakesAnyDays(t *testing.T) {
	p := boxProblem(2, 6)
	p.CandidateSteps = []int{3, 7, 8}
	onSteps := statesAtTheMean(p)
	p.Days = []float64{0.3, 0.725}
	onDays := statesAtTheMean(p)
	if !slices.Equal(onDays[0], onSteps[0]) {
		t.Error("a day on a step has other digits")
	}
	floats.Scale(0.75, onSteps[1])
	floats.AddScaled(onSteps[1], 0.25, onSteps[2])
	expectBelow(t, "between steps", relativeError(onDays[1], onSteps[1]), 1e-6)
}

// sharpProblem has a front much thinner than its cells.
func sharpProblem() fem.Problem {
	p := boxProblem(2, 8)
	p.Regions[0].LogDiffusion, p.Regions[0].LogGrowthMean, p.Days = -5, 0, []float64{20}
	p.Initial = nodal(p.Mesh, func(x []float64) float64 { return math.Exp(-math.Pow(math.Hypot(x[0]-2, x[1]-2), 8)) })
	return p
}

func TestFailuresNameTheirCause(t *testing.T) {
	p := sharpProblem()
	for step, isUndershoot := range map[float64]bool{0.02: true, 0.2: true, 2: false} {
		p.Step = step
		model := must(fem.New(p))
		if _, err := model.States(model.PriorMean()); !errors.Is(err, fem.ErrStiff) || errors.Is(err, fem.ErrUndershoot) != isUndershoot {
			t.Errorf("at step %g the failure is %v", step, err)
		}
	}
	p.Scheme = fem.Split
	expectBelow(t, "undershoot of the split scheme", min(slices.Min(statesAtTheMean(p)[0]), 0), 0)
}

func TestRefiningHalvesTheCoarseness(t *testing.T) {
	p := sharpProblem()
	fine, prolong := p.Refined()
	coarse := must(fem.New(p))
	want := 0.5 / math.Exp(-2.5)
	expectBelow(t, "coarse", coarse.Coarseness(coarse.PriorMean(), p.Initial)/want-1, 1e-12)
	expectBelow(t, "fine", must(fem.New(fine)).Coarseness(prolong(coarse.PriorMean()), fine.Initial)/want-0.5, 1e-12)
}

func TestBadPhysicsIsRefused(t *testing.T) {
	for cause, spoil := range map[string]func(*fem.Problem){
		"radiotherapy needs the scheme": func(p *fem.Problem) { p.Scheme = "" },
		"neither":                       func(p *fem.Problem) { p.Scheme = "leapfrog" },
		"0.3 follows 0.3":               func(p *fem.Problem) { p.Days[1] = 0.3 },
		"-2 on day 0.3":                 func(p *fem.Problem) { p.Radiotherapy.Doses[2].Amount = -2 },
		"ascend by day":                 func(p *fem.Problem) { p.Drugs[0].Doses[0].Day = 5 },
		"reference dose":                func(p *fem.Problem) { p.Drugs[1].ReferenceDose = 0 },
		"ratio":                         func(p *fem.Problem) { p.Radiotherapy.AlphaBetaRatio = 0 },
		"not negative":                  func(p *fem.Problem) { p.Tumour.DriftVariance = -1 },
		"too fast for the mesh":         func(p *fem.Problem) { p.Regions[0].LogDiffusion = 30 },
		"out of all proportion":         func(p *fem.Problem) { p.Regions[0].CorrelationLength = 1e9 },
		"time steps":                    func(p *fem.Problem) { p.Step = 1e-9 },
	} {
		problem := treatedProblem(2, 6)
		spoil(&problem)
		if _, err := fem.New(problem); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}
