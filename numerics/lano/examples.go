package lano

import (
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// pairs holds inputs of a network and the outputs that it should give, in the
// layout of the graph: a pair in each column.
type pairs struct {
	shape
	kernel.Matrix
}

func (p pairs) inputs() kernel.Matrix { return p.RowRange(0, p.Inputs) }

func (p pairs) outputs(day int) kernel.Matrix {
	return p.RowRange(p.Inputs+day*p.Outputs, p.Inputs+(day+1)*p.Outputs)
}

// group holds groupSize samples. Column j of tangents is a derivative at the
// point in column j mod groupSize of values.
type group struct{ values, tangents pairs }

func (s shape) pairLen() int { return s.Inputs + s.Days*s.Outputs }

// groups arranges samples, each of which is a pair of values and then a pair for
// each direction. Where draws have failed, the first samples fill the last group.
func (s shape) groups(samples [][]float32) []group {
	groups, directions := make([]group, roundUp(len(samples), groupSize)/groupSize), len(samples[0])/s.pairLen()-1
	rows := kernel.NewMatrix(groupSize, len(samples[0]))
	for i := range groups {
		for j := range groupSize {
			copy(rows.Row(j), samples[(i*groupSize+j)%len(samples)])
		}
		g := group{pairs{s, kernel.NewMatrix(s.pairLen(), groupSize)}, pairs{s, kernel.NewMatrix(s.pairLen(), groupSize*directions)}}
		kernel.Transpose(g.values.Matrix, s.pair(rows, 0))
		for j := range directions {
			kernel.Transpose(g.tangents.ColRange(j*groupSize, (j+1)*groupSize), s.pair(rows, 1+j))
		}
		groups[i] = g
	}
	return groups
}

// pair picks one pair of each sample.
func (s shape) pair(samples kernel.Matrix, i int) kernel.Matrix {
	return samples.ColRange(i*s.pairLen(), (i+1)*s.pairLen())
}

// examples solves the model at points in the span of the input modes, where the
// outputs are an exact function of β, and differentiates it in random directions.
// For the same work, many points with few directions teach more than few with all.
// A model of few parameters has few samples, so they are spread wider to reach its tails.
func (s sampler) examples(samples kernel.Matrix, directions int) {
	shape := s.bases.shape()
	for i := range groupSize {
		inputs := kernel.View(1+directions, shape.pairLen(), samples.Row(i)).ColRange(0, shape.Inputs)
		laplace.FillNormal(s.rng, inputs.Row(0))
		kernel.Scale(1+1/float32(shape.Inputs), inputs.Row(0))
		s.fillDirections(inputs.RowRange(1, inputs.Rows))
	}
	expanded := kernel.NewMatrix(groupSize, s.dims.Parameters)
	expand := func(pair, from, to int) kernel.Matrix {
		kernel.Mul(expanded.RowRange(from, to), shape.pair(samples, pair).RowRange(from, to).ColRange(0, shape.Inputs), s.bases.inputs)
		return expanded.RowRange(from, to)
	}
	outputs := func(pair int) kernel.Matrix { return shape.pair(samples, pair).ColRange(shape.Inputs, shape.pairLen()) }

	series, modes := s.newSeries(groupSize), newReducer(s.bases.outputs)
	s.forward(expand(0, 0, groupSize), series, func(from, to int) {
		batch := rowRange(series, from, to)
		s.bases.subtractMeans(batch)
		modes.reduce(outputs(0).RowRange(from, to), batch)
		for pair := 1; pair <= directions; pair++ {
			s.solver.Tangent(laplace.EachPoint, expand(pair, from, to), batch)
			modes.reduce(outputs(pair).RowRange(from, to), batch)
		}
	})
}

// fillDirections draws signs, made orthogonal so that no direction repeats another,
// and stretches them along the weak modes. An error of the Jacobian moves the MAP
// point along those, where the scans hold it least.
func (s sampler) fillDirections(rows kernel.Matrix) {
	for i := range rows.Rows {
		fillSigns(s.rng, rows.Row(i), 1)
	}
	for from := 0; from < rows.Rows; from += rows.Cols {
		laplace.Orthonormalize(rows.RowRange(from, min(from+rows.Cols, rows.Rows)))
	}
	for j, stretch := range s.bases.stretches.Data {
		for i := range rows.Rows {
			rows.Row(i)[j] *= stretch
		}
	}
}
