package fem_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Without growth, backward Euler divides a cosine mode by 1 + ΔtDk² at each step.
func TestDiffusionConvergesAtSecondOrder(t *testing.T) {
	for dim, coarsest := range map[int]int{2: 16, 3: 10} {
		var errs []float64
		for _, divisions := range []int{coarsest, 2 * coarsest} {
			problem := boxProblem(dim, divisions)
			model := must(fem.New(problem))
			got := must(model.States(slices.Repeat([]float64{-100}, len(problem.Initial))))[1]
			decay := math.Pow(1+problem.Step*math.Exp(-1)*math.Pi*math.Pi*(1./16+1./4), -9)
			for node, u := range problem.Initial {
				got[node] -= 0.4 + decay*(u-0.4)
			}
			errs = append(errs, model.Norm(got))
		}
		expectBelow(t, "distance of the order from 2", math.Log2(errs[0]/errs[1])-2, 0.1)
	}
}

func TestGrowthConvergesAtSecondOrder(t *testing.T) {
	const coarsest = 8
	var onCoarsest [][]float64
	for _, divisions := range []int{2 * coarsest, 4 * coarsest, 8 * coarsest} {
		problem := boxProblem(2, divisions)
		state := must(must(fem.New(problem)).States(nodal(problem.Mesh, func(x []float64) float64 { return math.Sin(x[0]+x[1]) - 0.5 })))[2]
		var kept []float64
		for node, u := range state {
			if x := problem.Mesh.Point(node); math.Mod(x[0], 4./coarsest) == 0 && math.Mod(x[1], 4./coarsest) == 0 {
				kept = append(kept, u)
			}
		}
		onCoarsest = append(onCoarsest, kept)
	}
	order := math.Log2(floats.Distance(onCoarsest[0], onCoarsest[1], 2) / floats.Distance(onCoarsest[1], onCoarsest[2], 2))
	expectBelow(t, "distance of the order from 2", order-2, 0.2)
}

func TestUniformGrowthFollowsBackwardEuler(t *testing.T) {
	for _, rate := range []float64{0.05, 0.9} {
		problem := boxProblem(2, 4)
		problem.Initial = slices.Repeat([]float64{0.01}, len(problem.Initial))
		got := must(must(fem.New(problem)).States(slices.Repeat([]float64{math.Log(rate / problem.Step)}, len(problem.Initial))))
		u := 0.01
		for range problem.CandidateSteps[1] {
			u = (rate - 1 + math.Sqrt((1-rate)*(1-rate)+4*rate*u)) / (2 * rate)
		}
		expectBelow(t, "error", got[1][7]/u-1, 1e-4)
	}
}

func TestFieldConversionsInvertEachOther(t *testing.T) {
	problem := boxProblem(3, 4)
	model := must(fem.New(problem))
	u := problem.Initial
	expectBelow(t, "parameter", relativeError(model.ParameterToField(model.FieldToParameter(u)), u), 1e-6)
	expectBelow(t, "output", relativeError(model.OutputToField(model.FieldToOutput(u)), u), 1e-6)
	expectBelow(t, "norm of 1", model.Norm(slices.Repeat([]float64{1}, len(u)))-8, 1e-12)
}

func TestSensorsReadTheState(t *testing.T) {
	problem := boxProblem(2, 8)
	model := must(fem.New(problem))
	rows := must(model.SensorRows([]fem.Sensor{{Position: []float64{1.3, 2.2}, NoiseVariance: 0.04}}))
	plane := nodal(problem.Mesh, func(x []float64) float64 { return x[0] + 2*x[1] })
	expectBelow(t, "reading", kernel.Dot(rows.Row(0), model.FieldToOutput(plane))-5.7/0.2, 1e-4)

	z := make([]float32, len(plane))
	readings := must(laplace.NewInverter(laplace.Observe(model, rows, nil), laplace.Options{}).Predict(z))
	state := must(model.States(model.PriorMean()))[2]
	expectBelow(t, "prediction", float64(readings[2][0])-kernel.Dot(rows.Row(0), model.FieldToOutput(state)), 1e-4)

	if _, err := model.SensorRows([]fem.Sensor{{Position: []float64{5, 1}, NoiseVariance: 1}}); err == nil {
		t.Error("a sensor outside the mesh was accepted")
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	for cause, spoil := range map[string]func(*fem.Problem){
		"no region":      func(p *fem.Problem) { p.Regions[0].Tag = 2 },
		"variance":       func(p *fem.Problem) { p.Regions[0].LogGrowthVariance = -1 },
		"3 values":       func(p *fem.Problem) { p.Initial = p.Initial[:3] },
		"not finite":     func(p *fem.Problem) { p.Initial[0] = math.NaN() },
		"must ascend":    func(p *fem.Problem) { p.CandidateSteps = []int{2, 2} },
		"noise variance": func(p *fem.Problem) { p.NoiseVariance = 0 },
	} {
		problem := boxProblem(2, 2)
		spoil(&problem)
		if _, err := fem.New(problem); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}
