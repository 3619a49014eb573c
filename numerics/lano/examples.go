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

// group is the result of a TrainingTask or a ValidationTask. Column j of
// tangents is a derivative at the point in column j mod groupSize of values.
type group struct{ values, tangents pairs }

func (s shape) pairLen() int { return s.Inputs + s.Days*s.Outputs }

func (s shape) groupLen(directions int) int { return s.pairLen() * groupSize * (1 + directions) }

func (s shape) viewGroup(values slab) group {
	points := pairs{s, values.cut(s.pairLen(), groupSize)}
	return group{points, pairs{s, values.cut(s.pairLen(), len(values)/s.pairLen())}}
}

// examples solves the model at points in the span of the input modes, where the
// outputs are an exact function of β, and differentiates it in directions of ±1.
// For the same work, many points with few directions teach more than few with all.
func (s sampler) examples(directions int) ([]float32, error) {
	shape := s.bases.shape()
	rows := kernel.NewMatrix(groupSize*(1+directions), shape.pairLen())
	inputs, outputs := rows.ColRange(0, shape.Inputs), rows.ColRange(shape.Inputs, rows.Cols)
	for i := range rows.Rows {
		if i < groupSize {
			laplace.FillNormal(s.rng, inputs.Row(i))
		} else {
			fillSigns(s.rng, inputs.Row(i), 1)
		}
	}
	expanded := kernel.NewMatrix(rows.Rows, s.dims.Parameters)
	kernel.Mul(expanded, inputs, s.bases.inputs)

	states, changes := s.newSeries(groupSize), s.newSeries(groupSize)
	err := s.forward(expanded.RowRange(0, groupSize), states, func(from, to int) {
		batch := rowRange(changes, from, to)
		for first := groupSize; first < rows.Rows; first += groupSize {
			s.solver.Tangent(laplace.EachPoint, expanded.RowRange(first+from, first+to), batch)
			s.bases.reduce(outputs.RowRange(first+from, first+to), batch)
		}
	})
	if err != nil {
		return nil, err
	}
	s.bases.subtractMeans(states)
	s.bases.reduce(outputs.RowRange(0, groupSize), states)

	result := make([]float32, shape.groupLen(directions))
	out := shape.viewGroup(result)
	kernel.Transpose(out.values.Matrix, rows.RowRange(0, groupSize))
	kernel.Transpose(out.tangents.Matrix, rows.RowRange(groupSize, rows.Rows))
	return result, nil
}
