package lano

import (
	"errors"
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// testCases is the result of a TestTask: draws from the whole prior, a row each.
type testCases struct {
	inputs, outputs kernel.Matrix // the outputs of all days side by side
	whole, lost     kernel.Matrix // by day: ‖G_k‖², and the part that the output modes miss
	jacobians       kernel.Matrix // (U∇GVᵀ)ᵀ of each draw, one below the other
}

func (s shape) testCasesLen() int {
	return testGroupSize * (s.pairLen() + 2*s.Days + s.Inputs*s.Days*s.Outputs)
}

func (s shape) viewTestCases(values slab) testCases {
	const n = testGroupSize
	return testCases{
		values.cut(n, s.Inputs), values.cut(n, s.Days*s.Outputs), values.cut(n, s.Days), values.cut(n, s.Days),
		values.cut(n*s.Inputs, s.Days*s.Outputs),
	}
}

func (c testCases) jacobian(i int) kernel.Matrix {
	return c.jacobians.RowRange(i*c.inputs.Cols, (i+1)*c.inputs.Cols)
}

func (s sampler) testCases() ([]float32, error) {
	shape := s.bases.shape()
	result := make([]float32, shape.testCasesLen())
	out := shape.viewTestCases(result)
	points, states, changes := s.normals(testGroupSize, s.dims.Parameters), s.newSeries(testGroupSize), s.newSeries(groupSize)
	kernel.MulT(out.inputs, points, s.bases.inputs)
	err := s.forward(points, states, func(from, to int) {
		for i := from; i < to; i++ {
			for first := 0; first < shape.Inputs; first += groupSize {
				end := min(first+groupSize, shape.Inputs)
				batch := rowRange(changes, 0, end-first)
				s.solver.Tangent(i-from, s.bases.inputs.RowRange(first, end), batch)
				s.bases.reduce(out.jacobian(i).RowRange(first, end), batch)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	measure := func(norms kernel.Matrix) {
		for day, rows := range states {
			for i := range rows.Rows {
				norms.Row(i)[day] = float32(squaredNorm(rows.Row(i)))
			}
		}
	}
	measure(out.whole)
	s.bases.subtractMeans(states)
	s.bases.reduce(out.outputs, states)
	for day, rows := range states {
		kernel.Scale(-1, rows.Data)
		kernel.AddMul(rows, shape.onDay(out.outputs, day), s.bases.outputs)
	}
	measure(out.lost)
	return result, nil
}

// test returns the mean relative errors of each day: of the whole output, what
// the modes miss included, and of the reduced Jacobian in the Frobenius norm.
func (s *Surrogate) test(tests []testCases) (state, jacobian []float64, err error) {
	dims, shape, solver := s.Dims(), s.bases.shape(), s.NewSolver()
	values, slopes := dims.NewSeries(testGroupSize, dims.AllDays()), dims.NewSeries(dims.Parameters, dims.AllDays())
	identity := kernel.Identity(dims.Parameters)
	state, jacobian = make([]float64, dims.Days), make([]float64, dims.Days)
	share := 1 / float64(len(tests)*testGroupSize)
	for _, cases := range tests {
		if err := errors.Join(solver.Forward(cases.inputs, values)...); err != nil {
			return nil, nil, err
		}
		for i := range testGroupSize {
			solver.Tangent(i, identity, slopes)
			for day := range dims.Days {
				miss, _ := difference(values[day].RowRange(i, i+1), shape.onDay(cases.outputs.RowRange(i, i+1), day))
				state[day] += share * relative(miss+float64(cases.lost.Row(i)[day]), float64(cases.whole.Row(i)[day]))
				jacobian[day] += share * relative(difference(slopes[day], shape.onDay(cases.jacobian(i), day)))
			}
		}
	}
	return state, jacobian, nil
}

// difference returns ‖got − want‖² and ‖want‖², and overwrites got.
func difference(got, want kernel.Matrix) (miss, size float64) {
	for i := range got.Rows {
		kernel.Axpy(-1, want.Row(i), got.Row(i))
		miss += squaredNorm(got.Row(i))
		size += squaredNorm(want.Row(i))
	}
	return miss, size
}

// relative returns a ratio of norms from their squares. Where the true value
// is zero it gives the error itself.
func relative(miss, size float64) float64 {
	if size == 0 {
		size = 1
	}
	return math.Sqrt(miss / size)
}
