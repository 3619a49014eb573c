package lano

import (
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestTrainingGradientMatchesFiniteDifferences(t *testing.T) {
	forEachNetwork(t, func(t *testing.T, o Options) {
		data, rng := collectToy(t, o), laplace.NewStream(2)
		n := data.untrained(o).network
		weights := n.initialWeights(rng)
		l := newLearner(newLoss(n, data.training), weights, 2, 1)
		defer l.crew.Close()
		copy(l.batch, data.training)
		l.differentiate()
		for i, layer := range n.Layers {
			const h = 2e-3
			gradient := l.gradient(i)
			// A direction near the gradient keeps the difference above rounding.
			direction := randomMatrix(rng, layer.In+1, layer.Out).Data
			kernel.Scale(float32(1/math.Sqrt(squaredNorm(direction))), direction)
			size := math.Sqrt(squaredNorm(gradient.Data))
			kernel.Axpy(float32(1/size), gradient.Data, direction)
			moved := func(step float32) float64 {
				defer copy(weights[i].Data, slices.Clone(weights[i].Data))
				kernel.Axpy(step, direction, weights[i].Data)
				return 2 * l.meanLoss(l.batch)
			}
			got, want := kernel.Dot(gradient.Data, direction), (moved(h)-moved(-h))/(2*h)
			if !(math.Abs(got-want) < 2e-3*size+1e-4) {
				t.Errorf("%s: the gradient gives %g and finite differences %g", layer.Name, got, want)
			}
		}
	})
}

func TestTangentMatchesFiniteDifferences(t *testing.T) {
	forEachNetwork(t, func(t *testing.T, o Options) {
		const points, h = 11, 1e-2
		s, rng := trainToy(t, o), laplace.NewStream(3)
		dims, solver := s.Dims(), s.NewSolver()
		series := func() laplace.Series { return dims.NewSeries(points, dims.AllDays()) }
		at, directions := randomMatrix(rng, points, dims.Parameters), randomMatrix(rng, points, dims.Parameters)
		tangent, ahead, behind := series(), series(), series()
		solver.Forward(at, ahead)
		solver.Tangent(laplace.EachPoint, directions, tangent)
		kernel.Axpy(h, directions.Data, at.Data)
		solver.Forward(at, ahead)
		kernel.Axpy(-2*h, directions.Data, at.Data)
		solver.Forward(at, behind)
		for day := range dims.Days {
			kernel.Axpy(-1, behind[day].Data, ahead[day].Data)
			kernel.Scale(1/(2*h), ahead[day].Data)
			if d := distance(tangent[day].Data, ahead[day].Data); !(d < 5e-3) {
				t.Errorf("day %d: the tangent is off by %g", day, d)
			}
		}
	})
}

func TestAdjointIsTheTransposeOfTangent(t *testing.T) {
	forEachNetwork(t, func(t *testing.T, o Options) {
		s, rng := trainToy(t, o), laplace.NewStream(4)
		dims, solver := s.Dims(), s.NewSolver()
		for _, days := range [][]int{{0}, {1}, {0, 2}, dims.AllDays()} {
			for _, use := range []struct{ at, rows int }{{laplace.EachPoint, 13}, {0, 1}, {12, 2*widest + 5}} {
				solver.Forward(randomMatrix(rng, 13, dims.Parameters), dims.NewSeries(13, days))
				directions, pulled := randomMatrix(rng, use.rows, dims.Parameters), kernel.NewMatrix(use.rows, dims.Parameters)
				pushed, weights := dims.NewSeries(use.rows, days), dims.NewSeries(use.rows, days)
				solver.Tangent(use.at, directions, pushed)
				var left, size float64
				for _, day := range days {
					laplace.FillNormal(rng, weights[day].Data)
					left += kernel.Dot(pushed[day].Data, weights[day].Data)
					size += squaredNorm(pushed[day].Data)
				}
				solver.Adjoint(use.at, weights, pulled)
				if right := kernel.Dot(directions.Data, pulled.Data); !(math.Abs(left-right) < 1e-5*math.Sqrt(size)) {
					t.Errorf("days %v, %+v: ⟨Jv, w⟩ = %g but ⟨v, Jᵀw⟩ = %g", days, use, left, right)
				}
			}
		}
	})
}

// The digits of a gain must not depend on the designs that share its batch.
func TestOutputsDoNotDependOnOtherPointsOrDays(t *testing.T) {
	s, rng := trainToy(t, smallOptions()), laplace.NewStream(5)
	dims, solver := s.Dims(), s.NewSolver()
	points, directions := randomMatrix(rng, 16, dims.Parameters), randomMatrix(rng, 16, dims.Parameters)
	values, slopes := dims.NewSeries(16, dims.AllDays()), dims.NewSeries(16, dims.AllDays())
	solver.Forward(points, values)
	solver.Tangent(laplace.EachPoint, directions, slopes)
	for day := range dims.Days {
		alone, fresh := dims.NewSeries(1, []int{day}), s.NewSolver()
		fresh.Forward(points.RowRange(9, 10), alone)
		if !slices.Equal(alone[day].Data, values[day].Row(9)) {
			t.Errorf("day %d: the value changed", day)
		}
		solver.Tangent(9, directions.RowRange(9, 10), alone)
		if !slices.Equal(alone[day].Data, slopes[day].Row(9)) {
			t.Errorf("day %d: the tangent changed", day)
		}
	}
}

func TestAPointThatFailsSparesTheOthers(t *testing.T) {
	s := trainToy(t, smallOptions())
	points := kernel.NewMatrix(3, s.Dims().Parameters)
	points.Row(1)[0] = float32(math.NaN())
	failures := s.NewSolver().Forward(points, s.Dims().NewSeries(3, []int{2}))
	if !slices.Equal(failures, []error{nil, errNotFinite, nil}) {
		t.Errorf("the failures are %v", failures)
	}
}

func TestSolverDoesNotAllocate(t *testing.T) {
	s := trainToy(t, smallOptions())
	dims, solver := s.Dims(), s.NewSolver()
	points, out := kernel.NewMatrix(16, dims.Parameters), dims.NewSeries(16, dims.AllDays())
	if n := testing.AllocsPerRun(5, func() {
		solver.Forward(points, out)
		solver.Tangent(3, points, out)
		solver.Adjoint(laplace.EachPoint, out, points)
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
