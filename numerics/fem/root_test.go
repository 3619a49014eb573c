package fem_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// onGrid gives a problem a grid that does not line up with its mesh.
func onGrid(p fem.Problem) fem.Problem {
	p.GrowthSpacing = 1.3
	return p
}

// around returns the mesh within some distance of the nodes at which a field is above 0.
func around(p fem.Problem, field []float64, distance float64) grid.Crop {
	var sites []int32
	for node, value := range field {
		if value > 0 {
			sites = append(sites, int32(node))
		}
	}
	return grid.Whole(p.Mesh, grid.Frame{}, "").Crop(sites, distance)
}

// The body is round, so that some of the grid's points have few nodes, or share them. The variance
// must not peak there. At other points it may lie a little above that of the nodes.
func TestAGridKeepsThePriorsVariance(t *testing.T) {
	for dim, divisions := range map[int]int{2: 60, 3: 22} {
		p := splitProblem(dim, divisions)
		p.Mesh = around(p, ball(p.Mesh, 1.7, 2, 2, 2), 0).Mesh
		p.Initial, p.Regions[0].CorrelationLength = make([]float64, p.Mesh.NumNodes()), 2.4
		nodal := must(fem.New(p))
		p.GrowthSpacing = 0.4
		model := must(fem.New(p))
		if size := model.FieldSize(); size > nodal.FieldSize()/4 || model.Dims().Parameters != size {
			t.Errorf("the grid has %d points for %d nodes", size, nodal.FieldSize())
		}
		shares := floats.DivTo(make([]float64, len(p.Initial)), model.PriorVariance(), nodal.PriorVariance())
		expectBelow(t, fmt.Sprintf("share lost in %dD", dim), 1-stat.Mean(shares, nil), 0.2)
		expectBelow(t, fmt.Sprintf("highest share in %dD", dim), slices.Max(shares), 1.25)
	}
}

func TestAGridFinerThanTwoCellsIsNone(t *testing.T) {
	model := must(fem.New(onGrid(splitProblem(2, 5))))
	if dims := model.Dims(); dims.Parameters != dims.Outputs {
		t.Errorf("the sizes are %+v", dims)
	}
}

func TestFieldsOfAGridInvertAndTranspose(t *testing.T) {
	model := must(fem.New(onGrid(treatedProblem(3, 8)))).Varying(0.3)
	z := normalRows(1, 1, model.Dims().Parameters).Data
	field := model.ParameterToField(z)
	back := model.FieldToParameter(field)
	expectBelow(t, "round trip", relativeError(model.ParameterToField(back), field), 2e-3)
	expectBelow(t, "gradient", kernel.Dot(model.FieldGradient(field), z)/floats.Dot(field, field)-1, 1e-5)
	expectBelow(t, "gradient of the inverse", floats.Dot(model.ParameterGradient(z), field)/kernel.Dot(z, back)-1, 1e-5)
	informed := model.FieldGradient(field) // such are the modes that a surrogate stores as fields
	again := model.FieldToParameter(model.ParameterToField(informed))
	expectBelow(t, "round trip of a mode", relativeError(each.Convert[float64](again), each.Convert[float64](informed)), 5e-3)
	for _, u := range model.Unknowns() {
		expectBelow(t, "a scalar", field[u.FieldPosition]-math.Sqrt(u.Prior.Variance)*float64(z[u.Position]), 1e-12)
	}
	want := must(laplace.NewInverter(model, laplace.Options{}).Predict(z))[2]
	floats.Add(field[:model.Dims().Outputs], model.PriorMean())
	expectBelow(t, "states", relativeError(must(model.States(field))[2], model.OutputToField(want)), 1e-5)
}

func TestVaryingIsTheProblemWithThatVariance(t *testing.T) {
	for name, p := range map[string]fem.Problem{"nodes": treatedProblem(2, 8), "grid": onGrid(treatedProblem(2, 8))} {
		varied := must(must(fem.New(p)).Varying(0.25).Revised(p))
		for i := range p.Regions {
			p.Regions[i].LogGrowthVariance *= 0.25
		}
		stated := must(fem.New(p))
		z := normalRows(1, 1, stated.Dims().Parameters).Data
		predict := func(m *fem.Model) []float64 {
			return m.OutputToField(must(laplace.NewInverter(m, laplace.Options{}).Predict(z))[2])
		}
		expectBelow(t, name+": states", relativeError(predict(varied), predict(stated)), 1e-4)
		expectBelow(t, name+": variance", relativeError(varied.PriorVariance(), stated.PriorVariance()), 1e-4)
		expectBelow(t, name+": integral", varied.IntegratedPriorVariance()/stated.IntegratedPriorVariance()-1, 1e-4)
	}
}

// The part leaves out a region, and most of the dose map and of the white matter.
func TestAPartSolvesAsTheWholeDoesNearTheTumour(t *testing.T) {
	for name, p := range map[string]fem.Problem{"nodes": seededProblem(2, 40), "grid": onGrid(seededProblem(2, 40))} {
		p.Seed.Inside, p.Surgeries, p.WhiteMatter.LogDiffusion.Mean = ball(p.Mesh, 0.6, 0.7, 1), p.Surgeries[:1], -5
		p.Initial = floats.ScaleTo(p.Initial, 0.3, p.Seed.Inside)
		for i := range p.Regions {
			p.Regions[i].LogDiffusion = -5
		}
		whole := must(fem.New(p))
		z := normalRows(1, 1, whole.Dims().Parameters)
		// The gradient is that of ½∫u².
		solve := func(m *fem.Model) (state, gradient []float64) {
			solver, series, back := m.NewSolver(), m.Dims().NewSeries(1, []int{2}), kernel.NewMatrix(1, z.Cols)
			solver.Forward(z, series)
			solver.Adjoint(0, series, back)
			return m.OutputToField(series[2].Data), each.Convert[float64](back.Data)
		}
		wantState, wantGradient := solve(whole)
		crop := around(p, each.Map(wantState, func(u float64) float64 { return u - 0.05 }), p.Reach())
		part := must(whole.Within(crop.Mesh, crop.Nodes))
		if dims := part.Dims(); dims.Parameters != whole.Dims().Parameters || dims.Outputs > whole.Dims().Outputs/2 {
			t.Fatalf("%s: the part has the sizes %+v", name, dims)
		}
		state, gradient := solve(part)
		expectBelow(t, name+": state", relativeError(state, each.At(wantState, each.Convert[int](crop.Nodes))), 1e-3)
		expectBelow(t, name+": gradient", relativeError(gradient, wantGradient), 1e-3)
	}
}
