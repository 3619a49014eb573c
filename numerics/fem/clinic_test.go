package fem_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

func ball(m *mesh.Mesh, radius float64, centre ...float64) []float64 {
	return nodal(m, func(x []float64) float64 {
		if floats.Distance(x, centre[:len(x)], 2) < radius {
			return 1
		}
		return 0
	})
}

// operatedProblem adds surgeries, a dose map and white matter to treatedProblem.
func operatedProblem(dim, divisions int) fem.Problem {
	p := treatedProblem(dim, divisions)
	slope := nodal(p.Mesh, func(x []float64) float64 { return min(max(x[1]/2-0.5, 0), 1) })
	p.Surgeries = []fem.Surgery{{Day: 0.3, Cavity: ball(p.Mesh, 0.9, 2, 2, 2)}, {Day: 2.2, Cavity: slope}}
	p.Radiotherapy.Map, p.WhiteMatter = slope, fem.WhiteMatter{Share: slope, LogDiffusion: fem.Scalar{Mean: -1.5, Variance: 0.2}}
	return p
}

// seededProblem also has an unknown first state, which is its first day.
func seededProblem(dim, divisions int) fem.Problem {
	p := operatedProblem(dim, divisions)
	p.Days[0], p.Seed, p.Auxiliaries = 0, fem.NewSeed(ball(p.Mesh, 1.5, 1.7, 2, 2), 0.2, true), []fem.Scalar{{Variance: 1}}
	floats.Mul(p.Initial, p.Seed.Inside)
	p.Surgeries = append(p.Surgeries, fem.Surgery{Day: -1, Cavity: ball(p.Mesh, 0.7, 1, 2, 2)})
	return p
}

func TestSurgeryEmptiesTheCavityJustAfterItsTime(t *testing.T) {
	p := splitProblem(2, 8)
	p.Days = []float64{1, 1 + 1e-6, 3}
	whole := statesAtTheMean(p)
	p.Surgeries = []fem.Surgery{{Day: 1, Cavity: ball(p.Mesh, 1.1, 2, 2)}}
	states := statesAtTheMean(p)
	expectBelow(t, "change on its own day", relativeError(states[0], whole[0]), 0)
	cavity := p.Surgeries[0].Cavity
	expectBelow(t, "cells left", floats.Dot(cavity, states[1]), 1e-4)
	if regrown := floats.Dot(cavity, states[2]) / floats.Dot(cavity, whole[2]); regrown < 0.3 || regrown > 0.95 {
		t.Errorf("the cavity has %.2f of the cells that it would have had", regrown)
	}

	p.Days = []float64{0.7, 3}
	expectBelow(t, "change when it is not on a day", relativeError(statesAtTheMean(p)[1], states[2]), 2e-3)
}

func TestADoseMapScalesEachDose(t *testing.T) {
	p := treatedProblem(2, 4)
	for i := range p.Regions {
		p.Regions[i].LogDiffusion = -30
	}
	mapped := p
	mapped.Radiotherapy.Map = nodal(p.Mesh, func(x []float64) float64 { return x[0] / 4 })
	got, doses := statesAtTheMean(mapped)[2], p.Radiotherapy.Doses
	for node, share := range mapped.Radiotherapy.Map[:5] {
		p.Radiotherapy.Doses = slices.Clone(doses)
		for i := range doses {
			p.Radiotherapy.Doses[i].Amount *= share
		}
		expectBelow(t, "error", got[node]/statesAtTheMean(p)[2][node]-1, 1e-5)
	}
}

func TestWhiteMatterMixesTheTwoDiffusions(t *testing.T) {
	for _, divisions := range []int{6, 20} { // explicit and implicit steps
		p, plain := splitProblem(2, divisions), splitProblem(2, divisions)
		p.WhiteMatter = fem.WhiteMatter{Share: slices.Repeat([]float64{0.3}, len(p.Initial)), LogDiffusion: fem.Scalar{Mean: 0.5}}
		plain.Regions[0].LogDiffusion = math.Log(0.7*math.Exp(-1) + 0.3*math.Exp(0.5))
		expectBelow(t, "error", relativeError(statesAtTheMean(p)[2], statesAtTheMean(plain)[2]), 1e-5)
	}
}

// A tumour that grew from a small seed is known by its outline alone.
func TestASeedGivesTheTailOfAGrownTumour(t *testing.T) {
	const level = 0.2
	p := splitProblem(2, 1)
	p.Mesh = mesh.Box([]float64{120, 120}, []int{60, 60})
	p.Regions[0].LogDiffusion, p.Regions[0].LogGrowthMean = math.Log(0.12), math.Log(0.03)
	p.Initial, p.Step, p.Days = ball(p.Mesh, 4.5, 60, 60), 7, []float64{170, 470}
	truth := statesAtTheMean(p)

	inside := make([]float64, len(p.Initial))
	for node, u := range truth[0] {
		inside[node] = math.Round(u - level + 0.5)
	}
	p.Seed, p.Days = fem.NewSeed(inside, level, false), []float64{0, 300}
	states := statesAtTheMean(p)
	expectBelow(t, "error on day 0", relativeError(states[0], truth[0]), 0.1)
	expectBelow(t, "error of the later size", floats.Sum(states[1])/floats.Sum(truth[1])-1, 0.04)
}

func TestAShallowSeedFollowsLobesAndSeparateLesions(t *testing.T) {
	p := splitProblem(2, 1)
	p.Mesh = mesh.Box([]float64{100, 80}, []int{50, 40})
	p.Regions[0].LogDiffusion, p.Regions[0].LogGrowthMean = math.Log(0.1), math.Log(0.03)
	p.Initial, p.Days = ball(p.Mesh, 16, 35, 35), []float64{0}
	parts := [][]float64{slices.Clone(p.Initial), ball(p.Mesh, 8, 50, 50), ball(p.Mesh, 6, 80, 25)}
	for node := range p.Initial {
		p.Initial[node] = max(parts[0][node], parts[1][node], parts[2][node])
	}
	p.Seed = fem.NewSeed(p.Initial, 0.2, false)
	p.Seed.LogitDepth.Mean = 0 // about two deviations below the usual
	shown := statesAtTheMean(p)[0]
	for node, u := range shown {
		shown[node] = math.Round(u + 0.3)
	}
	expectBelow(t, "1 − Dice", 1-2*floats.Dot(shown, p.Initial)/(floats.Sum(shown)+floats.Sum(p.Initial)), 0.04)
	for _, part := range parts {
		expectBelow(t, "share of a part that is missed", 1-floats.Dot(shown, part)/floats.Sum(part), 0.35)
	}
}

func TestOnlyAFrontThatIsCutOffTellsOfItsTail(t *testing.T) {
	p := splitProblem(2, 40)
	p.Seed = fem.NewSeed(ball(p.Mesh, 1.5, 2, 2), 0.04, true)
	p.Initial = floats.ScaleTo(p.Initial, 0.45, p.Seed.Inside)
	if edge := p.MeasuredEdge(); edge != p.Seed.LogitEdge {
		t.Errorf("a level density gives %+v", edge)
	}
	floats.Mul(p.Initial, nodal(p.Mesh, func(x []float64) float64 { return math.Exp(-3 * math.Hypot(x[0]-2, x[1]-2)) }))
	edge := p.MeasuredEdge()
	expectBelow(t, "error half a node inside the edge", edge.Mean-math.Log(0.45)+3*1.45, 0.05)
	expectBelow(t, "variance", edge.Variance, 0.1)
}

func TestOneLaneAgreesWithSixteenThroughEvents(t *testing.T) {
	model := must(fem.New(seededProblem(2, 10)))
	dims, z := model.Dims(), normalRows(1, 1, model.Dims().Parameters)
	series, parameter := dims.NewSeries(1, dims.AllDays()), model.ParameterToField(z.Data)
	model.NewSolver().Forward(z, series)
	floats.Add(parameter[:dims.Outputs], model.PriorMean())
	for day, state := range must(model.States(parameter)) {
		expectBelow(t, "difference", relativeError(state, model.OutputToField(series[day].Data)), 1e-4)
	}
}

func TestBadMapsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*fem.Problem){
		"dose map has 2 values":    func(p *fem.Problem) { p.Radiotherapy.Map = []float64{1, 1} },
		"white matter has a value": func(p *fem.Problem) { p.WhiteMatter.Share = slices.Repeat([]float64{1.5}, len(p.Initial)) },
		"surgery of day 0.3 has 0": func(p *fem.Problem) { p.Surgeries[0].Cavity = nil },
		"holds no node":            func(p *fem.Problem) { clear(p.Seed.Inside) },
		"days must ascend":         func(p *fem.Problem) { p.Seed = nil },
	} {
		p := seededProblem(2, 4)
		spoil(&p)
		if _, err := fem.New(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, without %q", err, want)
		}
	}
}
