package lano

import (
	"errors"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
	"github.com/sboed/sboed/numerics/laplace"
)

// widest is the most directions in one pass: what the widest GEMM tile takes.
const widest = 4 * graph.Lanes

var errNotFinite = errors.New("the surrogate's output is not finite")

// solver turns the rows of laplace.Solver into the columns of a graph, which
// skips whatever the days that are asked for do not depend on.
type solver struct {
	*network
	pass   *graph.Pass
	wanted []graph.Node
}

// NewSolver returns workspace for one goroutine. With two heads it follows the
// paper: derivatives at EachPoint, which the search for a MAP point takes, are
// those of the values, and derivatives at one point come from the second head.
func (s *Surrogate) NewSolver() laplace.Solver {
	return &solver{network: s.network, pass: s.network.NewPass(s.weights)}
}

// want lists the heads' outputs on the days of a series.
func (s *solver) want(series laplace.Series, heads ...[]graph.Node) []graph.Node {
	s.wanted = s.wanted[:0]
	for _, head := range heads {
		for day, rows := range series {
			if rows.Rows > 0 {
				s.wanted = append(s.wanted, head[day])
			}
		}
	}
	return s.wanted
}

func (s *solver) Forward(points kernel.Matrix, out laplace.Series) []error {
	load(s.pass.Value(s.input), points)
	s.pass.Forward(s.want(out, s.values, s.slopes))
	var failures []error
	for day, rows := range out {
		if rows.Rows == 0 {
			continue
		}
		store(rows.RowRange(0, points.Rows), s.pass.Value(s.values[day]))
		for i := range points.Rows {
			if !finite(rows.Row(i)) {
				if failures == nil {
					failures = make([]error, points.Rows)
				}
				failures[i] = errNotFinite
			}
		}
	}
	return failures
}

func (s *solver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	for from := 0; from < directions.Rows; from += widest {
		to := min(from+widest, directions.Rows)
		head := s.linearize(at, to-from)
		load(s.pass.Tangent(s.input), directions.RowRange(from, to))
		s.pass.PushForward(s.want(out, head))
		for day, rows := range out {
			if rows.Rows > 0 {
				store(rows.RowRange(from, to), s.pass.Tangent(head[day]))
			}
		}
	}
}

func (s *solver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	for from := 0; from < out.Rows; from += widest {
		to := min(from+widest, out.Rows)
		head := s.linearize(at, to-from)
		for day, rows := range weights {
			if rows.Rows > 0 {
				load(s.pass.ByTangent(head[day]), rows.RowRange(from, to))
			}
		}
		s.pass.PullBack()
		store(out.RowRange(from, to), s.pass.ByTangent(s.input))
	}
}

// linearize returns the head to differentiate.
func (s *solver) linearize(at, directions int) []graph.Node {
	if at == laplace.EachPoint {
		s.pass.Linearize(graph.EachPoint, graph.Lanes)
		return s.values
	}
	s.pass.Linearize(at, roundUp(directions, graph.Lanes))
	return s.slopes
}

// load sets the first columns to rows, and the others to zero.
func load(columns, rows kernel.Matrix) {
	if rows.Rows < columns.Cols {
		clear(columns.Data)
	}
	kernel.Transpose(columns.ColRange(0, rows.Rows), rows)
}

func store(rows, columns kernel.Matrix) { kernel.Transpose(rows, columns.ColRange(0, rows.Rows)) }
