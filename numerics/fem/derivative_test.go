package fem_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func derivativeCases() map[string]fem.Problem {
	longSteps := boxProblem(2, 9)
	longSteps.Step, longSteps.CandidateSteps = 0.7, []int{1, 4, 8}
	offGrid := boxProblem(2, 6)
	offGrid.Days = []float64{0.04, 0.93, 0.98}
	cases := splitCases()
	if testing.Short() {
		cases = map[string]fem.Problem{"convex": cases["convex"]}
	}
	cases["triangles"], cases["tetrahedra"], cases["long steps"], cases["between steps"] = boxProblem(2, 12), boxProblem(3, 4), longSteps, offGrid
	return cases
}

func TestAdjointIsTheTransposeOfTheTangent(t *testing.T) {
	for name, problem := range derivativeCases() {
		model := must(fem.New(problem))
		dims, solver := model.Dims(), model.NewSolver()
		solver.Forward(normalRows(1, 5, dims.Parameters), dims.NewSeries(5, dims.AllDays()))
		for _, c := range []struct {
			at, rows int
			days     []int
		}{{laplace.EachPoint, 5, []int{0, 1, 2}}, {3, 19, []int{0, 2}}, {0, 1, []int{1}}} {
			directions, back := normalRows(2, c.rows, dims.Parameters), kernel.NewMatrix(c.rows, dims.Parameters)
			images, weights := dims.NewSeries(c.rows, c.days), make(laplace.Series, dims.Days)
			for _, day := range c.days {
				weights[day] = normalRows(3+uint64(day), c.rows, dims.Outputs)
			}
			solver.Tangent(c.at, directions, images)
			solver.Adjoint(c.at, weights, back)
			worst := 0.0
			for row := range c.rows {
				difference := kernel.Dot(directions.Row(row), back.Row(row))
				for _, day := range c.days {
					difference -= kernel.Dot(images[day].Row(row), weights[day].Row(row))
				}
				worst = max(worst, math.Abs(difference)/math.Sqrt(kernel.Dot(back.Row(row), back.Row(row))))
			}
			expectBelow(t, fmt.Sprintf("%s at %d", name, c.at), worst, 1e-5)
		}
	}
}

func TestTangentMatchesFiniteDifferences(t *testing.T) {
	const h = 0.05
	problems := derivativeCases()
	problems["plate"], problems["block"] = loadCase(t, plateCase).Problem, loadCase(t, blockCase).Problem
	for name, problem := range problems {
		model := must(fem.New(problem))
		direction := normalRows(2, 1, model.Dims().Parameters)
		expectBelow(t, name, tangentError(t, model.Dims(), model.NewSolver(), direction, h), 2e-3)
	}
}

// tangentError compares a tangent with central differences, on the worst day.
func tangentError(t *testing.T, dims laplace.Dims, solver laplace.Solver, direction kernel.Matrix, h float32) (worst float64) {
	t.Helper()
	points := kernel.NewMatrix(5, dims.Parameters)
	for row, offset := range []float32{0, h, -h, 2 * h, -2 * h} {
		copy(points.Row(row), normalRows(1, 1, dims.Parameters).Data)
		kernel.Axpy(offset, direction.Data, points.Row(row))
	}
	values, tangents := dims.NewSeries(5, dims.AllDays()), dims.NewSeries(1, dims.AllDays())
	if err := errors.Join(solver.Forward(points, values)...); err != nil {
		t.Fatal(err)
	}
	solver.Tangent(0, direction, tangents)
	for day, tangent := range tangents {
		// f′ = (8·(f(h) − f(−h)) − (f(2h) − f(−2h))) / 12h, to the fourth order
		miss, wide := slices.Clone(values[day].Row(1)), slices.Clone(values[day].Row(3))
		kernel.Axpy(-1, values[day].Row(2), miss)
		kernel.Axpy(-1, values[day].Row(4), wide)
		kernel.Axpy(-1.0/8, wide, miss)
		kernel.Scale(2/(3*h), miss)
		kernel.Axpy(-1, tangent.Data, miss)
		if kernel.Dot(miss, miss) > 0 { // a day may come before an unknown acts
			worst = max(worst, math.Sqrt(kernel.Dot(miss, miss)/kernel.Dot(tangent.Data, tangent.Data)))
		}
	}
	return worst
}

func TestAStiffPointFailsAlone(t *testing.T) {
	model := must(fem.New(boxProblem(2, 8)))
	dims := model.Dims()
	points := normalRows(1, 3, dims.Parameters)
	alone, together := dims.NewSeries(1, []int{2}), dims.NewSeries(3, []int{2})
	model.NewSolver().Forward(points.RowRange(0, 1), alone)
	copy(points.Row(1), model.FieldToParameter(slices.Repeat([]float64{6}, dims.Parameters)))
	points.Row(2)[0] = float32(math.NaN())

	failures := model.NewSolver().Forward(points, together)
	if len(failures) != 3 || failures[0] != nil || !errors.Is(failures[1], fem.ErrStiff) || failures[2] == nil {
		t.Fatalf("failures are %v", failures)
	}
	expectBelow(t, "harm", relativeError(model.OutputToField(together[2].Row(0)), model.OutputToField(alone[2].Row(0))), 1e-5)
}

func TestSolvesDoNotAllocate(t *testing.T) {
	for _, problem := range []fem.Problem{boxProblem(2, 8), treatedProblem(2, 4)} {
		model := must(fem.New(problem))
		dims, solver := model.Dims(), model.NewSolver()
		points, series := normalRows(1, 16, dims.Parameters), dims.NewSeries(16, dims.AllDays())
		back := kernel.NewMatrix(16, dims.Parameters)
		if n := testing.AllocsPerRun(3, func() {
			solver.Forward(points, series)
			solver.Tangent(2, points, series)
			solver.Adjoint(laplace.EachPoint, series, back)
		}); n > 0 {
			t.Errorf("%v allocations", n)
		}
	}
}
