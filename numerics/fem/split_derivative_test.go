package fem_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// splitCases has each method of diffusion, and each solver of the prior.
func splitCases() map[string]fem.Problem {
	series, oneRegion, iterated := treatedProblem(2, 9), splitProblem(2, 6), treatedProblem(3, 10)
	series.Regions[0].LogDiffusion = 1.5
	oneRegion.Regions[0].LogDiffusionVariance = 0.3
	stiffRegion := oneRegion
	stiffRegion.Regions = slices.Clone(oneRegion.Regions)
	stiffRegion.Regions[0].LogDiffusion, stiffRegion.Days = 1.5, []float64{0.1, 0.4, 0.9}
	stiffRegion.Step = 5
	for i := range iterated.Regions {
		iterated.Regions[i].CorrelationLength = 0.7
	}
	// At a cavity's sharp edge the state jumps where a step changes its method. These steps all take one.
	operated := operatedProblem(2, 5)
	operated.Step = 0.1
	return map[string]fem.Problem{
		"convex": treatedProblem(2, 5), "series": series, "implicit": splitProblem(2, 20),
		"one region": oneRegion, "one stiff region": stiffRegion, "iterated prior": iterated,
		"dosed":    dosedProblem(2, 5),
		"operated": operated, "seeded": seededProblem(2, 10), "seeded in 3D": seededProblem(3, 6),
		"grid": onGrid(treatedProblem(2, 9)), "grid in 3D": onGrid(seededProblem(3, 7)),
	}
}

// Each scalar and day of drift is moved alone, so that none hides behind the field.
func TestTangentOfEveryUnknownMatchesFiniteDifferences(t *testing.T) {
	for name, problem := range splitCases() {
		if testing.Short() && name != "convex" {
			continue
		}
		model := must(fem.New(problem))
		dims, solver := model.Dims(), model.NewSolver()
		for entry := model.FieldSize(); entry < dims.Parameters; entry++ {
			direction := kernel.NewMatrix(1, dims.Parameters)
			direction.Data[entry] = 1
			expectBelow(t, fmt.Sprint(name, ", unknown ", entry-model.FieldSize()), tangentError(t, dims, solver, direction, 0.05), 2e-3)
		}
	}
}

func TestALaneDoesNotDependOnTheOthers(t *testing.T) {
	model := must(fem.New(treatedProblem(2, 6)))
	dims, days := model.Dims(), []int{2}
	points := normalRows(1, 4, dims.Parameters)
	points.Row(1)[model.Unknowns()[0].Position] = 14 // a series beside the others' few stages
	points.Row(2)[model.Unknowns()[0].Position] = 100
	points.Row(3)[0] = float32(math.NaN())
	solve := func(points kernel.Matrix) (values, back kernel.Matrix, failures []error) {
		solver, series := model.NewSolver(), dims.NewSeries(points.Rows, days)
		back = kernel.NewMatrix(points.Rows, dims.Parameters)
		failures = solver.Forward(points, series)
		solver.Adjoint(laplace.EachPoint, series, back)
		return series[2], back, failures
	}
	values, back, failures := solve(points)
	if len(failures) != 4 || errors.Join(failures[:2]...) != nil || failures[2] == nil || failures[3] == nil {
		t.Fatalf("failures are %v", failures)
	}
	for row := range 2 {
		alone, backAlone, _ := solve(points.RowRange(row, row+1))
		if !slices.Equal(alone.Row(0), values.Row(row)) || !slices.Equal(backAlone.Row(0), back.Row(row)) {
			t.Errorf("point %d has other digits alone", row)
		}
	}
}

func TestCheckpointsChangeNoDigit(t *testing.T) {
	problem := treatedProblem(2, 4)
	problem.Step = 0.1
	model := must(fem.New(problem))
	dims := model.Dims()
	solve := func() (digits []float32) {
		solver, points := model.NewSolver(), normalRows(1, 3, dims.Parameters)
		series, back := dims.NewSeries(3, []int{0, 1}), kernel.NewMatrix(3, dims.Parameters)
		solver.Forward(points, series)
		for _, at := range []int{laplace.EachPoint, 1, 1, 2} {
			solver.Tangent(at, points, series)
			solver.Adjoint(at, series, back)
			digits = slices.Concat(digits, series[0].Data, series[1].Data, back.Data)
		}
		return digits
	}
	want := solve()
	fem.LimitTrajectory(t, 3000)
	if !slices.Equal(solve(), want) {
		t.Error("the digits differ")
	}
}

// The tumour here grows out of a tail so faint that its growth fades.
func TestDerivativesHoldForAFaintTail(t *testing.T) {
	p := splitProblem(2, 4)
	p.Regions[0].LogGrowthMean, p.Regions[0].LogGrowthVariance, p.Regions[0].LogDiffusionVariance = 2.7, 1e-4, 0.01
	floats.Scale(1e-15, p.Initial)
	p.Days = []float64{2, 2.5}
	model := must(fem.New(p))
	expectBelow(t, "error", tangentError(t, model.Dims(), model.NewSolver(), normalRows(2, 1, model.Dims().Parameters), 0.05), 2e-3)
}
