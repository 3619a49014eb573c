package lano

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/kernel"
)

// probes is how many random vectors stand for all that a basis leaves out.
const probes = groupSize

// testCase is a row of a TestTask's result: a draw from the whole prior.
type testCase struct {
	input, outputs kernel.Matrix // one row, with the outputs of all days side by side
	jacobian       kernel.Matrix // (U∇GVᵀ)ᵀ

	// By day: ‖G_k‖², the part of it that the output modes miss, and the gain of
	// that day's scan, with what both bases miss.
	whole, lost, gains []float32
}

func (s shape) testCaseLen() int { return s.pairLen() + s.Inputs*s.Days*s.Outputs + 3*s.Days }

func (s shape) viewTestCase(row []float32) testCase {
	cut := func(rows, cols int) kernel.Matrix {
		m := kernel.View(rows, cols, row)
		row = row[rows*cols:]
		return m
	}
	return testCase{
		input: cut(1, s.Inputs), outputs: cut(1, s.Days*s.Outputs), jacobian: cut(s.Inputs, s.Days*s.Outputs),
		whole: cut(1, s.Days).Data, lost: cut(1, s.Days).Data, gains: cut(1, s.Days).Data,
	}
}

func (s sampler) testCases(rows kernel.Matrix) {
	points, states, changes := s.normals(testGroupSize, s.dims.Parameters), s.newSeries(testGroupSize), s.newSeries(groupSize)
	shape, directions, modes := s.bases.shape(), s.withProbes(s.bases.inputs), newReducer(s.withProbes(s.bases.outputs))
	jacobian := kernel.NewMatrix(directions.Rows, shape.Days*modes.columns.Cols)
	s.forward(points, states, func(from, to int) {
		for i := from; i < to; i++ {
			if s.failures[i] != nil {
				continue
			}
			for first := 0; first < jacobian.Rows; first += groupSize {
				end := min(first+groupSize, jacobian.Rows)
				batch := rowRange(changes, 0, end-first)
				s.solver.Tangent(i-from, directions.RowRange(first, end), batch)
				modes.reduce(jacobian.RowRange(first, end), batch)
			}
			c := shape.viewTestCase(rows.Row(i))
			kernel.MulT(c.input, points.RowRange(i, i+1), s.bases.inputs)
			for day := range shape.Days {
				slopes := modes.onDay(jacobian, day)
				c.gains[day] = float32(linearGain(slopes))
				shape.onDay(c.jacobian, day).CopyFrom(slopes.RowRange(0, shape.Inputs).ColRange(0, shape.Outputs))
				s.bases.split(c, day, states[day].Row(i))
			}
		}
	})
}

// split sets what a test case keeps of one day's output, which it overwrites.
func (b *Bases) split(c testCase, day int, y []float32) {
	c.whole[day] = float32(squaredNorm(y))
	kernel.Axpy(-1, b.means.Row(day), y)
	reduced := coordinates(b.outputs, y)
	copy(b.shape().onDay(c.outputs, day).Row(0), reduced)
	kernel.Axpy(-1, combination(b.outputs, reduced), y)
	c.lost[day] = float32(squaredNorm(y))
}

// withProbes returns the modes and then random rows orthogonal to them, of such a
// size that the result R has E[RᵀR] = I.
func (s sampler) withProbes(modes kernel.Matrix) kernel.Matrix {
	if modes.Rows == modes.Cols {
		return modes
	}
	all, along := kernel.NewMatrix(modes.Rows+probes, modes.Cols), kernel.NewMatrix(probes, modes.Rows)
	all.RowRange(0, modes.Rows).CopyFrom(modes)
	random := all.RowRange(modes.Rows, all.Rows)
	fillSigns(s.rng, random.Data, float32(1/math.Sqrt(probes)))
	kernel.MulT(along, random, modes)
	kernel.Scale(-1, along.Data)
	kernel.AddMul(random, along, modes)
	return all
}

// linearGain returns ½ log det(I + JJᵀ), the expected information gain of a
// linear model, or NaN.
func linearGain(jacobian kernel.Matrix) float64 {
	wide := mat.NewDense(jacobian.Rows, jacobian.Cols, nil)
	for i := range jacobian.Rows {
		wide.SetRow(i, convert[float64](jacobian.Row(i)))
	}
	var shifted mat.SymDense
	shifted.SymOuterK(1, wide)
	for i := range jacobian.Rows {
		shifted.SetSym(i, i, 1+shifted.At(i, i))
	}
	var factor mat.Cholesky
	if !factor.Factorize(&shifted) {
		return math.NaN()
	}
	return factor.LogDet() / 2
}
