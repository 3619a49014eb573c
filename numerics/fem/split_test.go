package fem_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

func splitProblem(dim, divisions int) fem.Problem {
	p := boxProblem(dim, divisions)
	p.Scheme, p.Step, p.Days, p.CandidateSteps = fem.Split, 0.5, []float64{0.3, 1.7, 3}, nil
	return p
}

// treatedProblem has three regions, two drugs, and every kind of unknown.
func treatedProblem(dim, divisions int) fem.Problem {
	p := splitProblem(dim, divisions)
	for cell := range p.Mesh.Tags {
		p.Mesh.Tags[cell] = 1 + int32(p.Mesh.Centroid(cell)[0]*3/4)
	}
	p.Regions = slices.Repeat(p.Regions, 3)
	p.Regions[0].LogDiffusionVariance = 0.1
	p.Regions[1].Tag, p.Regions[1].LogDiffusion = 2, -2
	p.Regions[2].Tag, p.Regions[2].LogDiffusionVariance = 3, 0.2
	p.Tumour = fem.Tumour{LogCapacity: fem.Scalar{Mean: -0.2, Variance: 0.04}, GrowthShiftVariance: 0.05, DriftVariance: 0.03}
	p.Radiotherapy = fem.Radiotherapy{LogAlpha: fem.Scalar{Mean: -2.5, Variance: 0.2}, AlphaBetaRatio: 10,
		Doses: []fem.Dose{{Day: -1, Amount: 5}, {Day: 0, Amount: 1}, {Day: 0.3, Amount: 2}, {Day: 1.1, Amount: 2}, {Day: 2.9, Amount: 3}}}
	p.Drugs = []fem.Drug{
		{LogSensitivity: fem.Scalar{Mean: -1, Variance: 0.2}, DecayRate: 4, ReferenceDose: 2, Doses: []fem.Dose{{Day: -0.1, Amount: 1}, {Day: 1.1, Amount: 2}}},
		{LogSensitivity: fem.Scalar{Mean: -2, Variance: 0.1}, ReferenceDose: 1, Doses: []fem.Dose{{Day: 2.05, Amount: 1}}},
	}
	return p
}

func statesAtTheMean(p fem.Problem) [][]float64 {
	model := must(fem.New(p))
	return must(model.States(model.PriorMean()))
}

// uniformState integrates the equation of a uniform state by the midpoint rule.
func uniformState(p fem.Problem, rate, day float64) float64 {
	const h = 1e-4
	slope := func(u, time float64) float64 {
		kill := 0.0
		for _, drug := range p.Drugs {
			for _, dose := range drug.Doses {
				if dose.Day < time {
					kill += math.Exp(drug.LogSensitivity.Mean-drug.DecayRate*(time-dose.Day)) * dose.Amount / drug.ReferenceDose
				}
			}
		}
		return rate*u*(1-u/math.Exp(p.Tumour.LogCapacity.Mean)) - kill*u
	}
	u := p.Initial[0]
	for step := range int(math.Round(day / h)) {
		for _, dose := range p.Radiotherapy.Doses {
			if int(math.Round(dose.Day/h)) == step {
				u *= math.Exp(-math.Exp(p.Radiotherapy.LogAlpha.Mean) * dose.Amount * (1 + dose.Amount/p.Radiotherapy.AlphaBetaRatio))
			}
		}
		middle := (float64(step) + 0.5) * h
		u += h * slope(u+h/2*slope(u, middle), middle)
	}
	return u
}

func TestUniformGrowthUnderTreatmentIsExactAtAnyStep(t *testing.T) {
	for _, c := range []struct {
		rate, step, limit float64
		drugs             int
	}{{0.5, 0.1, 1e-5, 0}, {30, 100, 1e-5, 0}, {0.5, 100, 2e-4, 2}, {3, 0.7, 2e-4, 2}} {
		p := treatedProblem(2, 3)
		p.Initial, p.Step, p.Drugs = slices.Repeat([]float64{0.1}, len(p.Initial)), c.step, p.Drugs[:c.drugs]
		for i := range p.Regions {
			p.Regions[i].LogGrowthMean = math.Log(c.rate)
		}
		for day, state := range statesAtTheMean(p) {
			expectBelow(t, fmt.Sprintf("%+v on day %g", c, p.Days[day]), state[5]/uniformState(p, c.rate, p.Days[day])-1, c.limit)
		}
	}
}

func TestDriftChangesTheClock(t *testing.T) {
	p := splitProblem(2, 8)
	p.Step, p.Days, p.Tumour.DriftVariance = 0.02, []float64{3}, 0.1
	model := must(fem.New(p))
	// log τ rises to log 2 in the first day, and stays there.
	got := must(model.States(append(model.PriorMean(), math.Ln2)))[0]
	p.Days, p.Tumour.DriftVariance = []float64{1/math.Ln2 + 4}, 0
	expectBelow(t, "error", relativeError(got, statesAtTheMean(p)[0]), 1e-4)
}

func TestSplitIsOfSecondOrderInTime(t *testing.T) {
	stiff := treatedProblem(2, 48)
	for name, p := range map[string]fem.Problem{"convex": treatedProblem(3, 3), "series": stiff, "implicit": splitProblem(2, 48)} {
		// Where a dose falls within a step changes the constant of the error.
		p.Days, p.Drugs, p.Radiotherapy.Doses = []float64{4}, nil, p.Radiotherapy.Doses[:min(len(p.Radiotherapy.Doses), 2)]
		model := must(fem.New(p))
		// A rate with a slope across a wall would cost a stiff splitting a quarter of an order.
		parameter := nodal(p.Mesh, func(x []float64) float64 { return math.Cos(math.Pi*x[1]/4) - 0.5 })
		var states [][]float64
		for _, p.Step = range []float64{0.8, 0.4, 0.2, 0.1} {
			states = append(states, must(must(model.Revised(p)).States(parameter))[0])
		}
		order := math.Log2(floats.Distance(states[0], states[1], 2)/floats.Distance(states[2], states[3], 2)) / 2
		expectBelow(t, name+": distance of the order from 2", order-2, 0.25)
	}
}

func TestStatesStayInBoundsOnVoxels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	var lowest, highest float64
	for trial := range map[bool]int{true: 12, false: 300}[testing.Short()] {
		dim := 2 + trial%2
		p := splitProblem(dim, 1)
		p.Mesh = mesh.Box([]float64{between(5, 20), between(5, 20), 5}[:dim], [][]int{{12, 9}, {5, 4, 3}}[dim-2])
		filled, capacity := between(0.01, 1), between(0.3, 1)
		p.Initial = nodal(p.Mesh, func([]float64) float64 { return capacity * math.Floor(random.Float64()+filled) })
		p.Tumour.LogCapacity.Mean = math.Log(capacity)
		p.Regions[0].LogDiffusion, p.Regions[0].LogGrowthMean = math.Log(between(1e-4, 100)), math.Log(between(1e-3, 1e3))
		p.Regions[0].LogDiffusionVariance = 0.3 * float64(trial/2%2)
		p.Step = between(0.01, 30)
		p.Days = []float64{p.Step * between(0.01, 0.3), p.Step * between(0.4, 3), p.Step * 6}
		model := must(fem.New(p))
		parameter := model.ParameterToField(normalRows(uint64(trial), 1, model.Dims().Parameters).Data)
		floats.Add(parameter[:len(p.Initial)], model.PriorMean())
		for _, state := range must(model.States(parameter)) {
			lowest, highest = min(lowest, slices.Min(state)), max(highest, slices.Max(state)/capacity-1)
		}
	}
	expectBelow(t, "undershoot", lowest, 1e-4)
	expectBelow(t, "overshoot", highest, 1e-4)
}

func TestNoUndershootOrOvershootGrowsOnObtuseCells(t *testing.T) {
	p := splitProblem(2, 12)
	p.Initial = nodal(p.Mesh, func(x []float64) float64 { return math.Floor(1.5 - min(math.Hypot(x[0]-2, x[1]-2)/2, 1)) })
	for node := range p.Mesh.NumNodes() {
		x := p.Mesh.Point(node)
		x[0] += 1.5 * x[1]
	}
	p.Regions[0].LogDiffusion, p.Days = -5, []float64{1, 3, 10, 30}
	for _, p.Regions[0].LogGrowthMean = range []float64{-30, -1, 2} {
		states := slices.Concat(statesAtTheMean(p)...)
		expectBelow(t, "undershoot", min(slices.Min(states), 0), 0)
		expectBelow(t, "overshoot", slices.Max(states)-1, 0.02)
	}
}
