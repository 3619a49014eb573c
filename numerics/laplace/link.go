package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Link is a likelihood that is not Gaussian. It turns a day's state, which is a
// model's output, and its own unknowns into the outputs that Misfit and Draw take.
type Link interface {
	Likelihood
	// Outputs returns how many Apply sets.
	Outputs() int
	// Apply sets the outputs of a day, and returns the slopes there. It keeps no argument.
	Apply(day int, state, own, outputs []float32) Slopes
}

// PlanesOf returns [Dims].Planes for a link, which gives them by a method Planes, or else has none.
func PlanesOf(link Link) int {
	if planar, ok := link.(interface{ Planes() int }); ok {
		return planar.Planes()
	}
	return 0
}

// Slopes are a link's share of the J of [Likelihood]. If its outputs have a Fisher
// information of 1, as 2√λ has for a count, they are the plain derivative. Otherwise they
// are the derivative times the root of that information, and residuals are divided by it.
type Slopes interface {
	// Tangent sets outputs for a change of the state and of the link's own unknowns.
	Tangent(state, own, outputs []float32)
	// Adjoint is its transpose. It adds to state and own.
	Adjoint(outputs, state, own []float32)
}

// WithLink returns the model that is measured through a link, whose own unknowns
// are own·z. Nothing may wrap the result.
func WithLink(model Model, link Link, own kernel.Matrix) Model { return &linked{model, link, own} }

type linked struct {
	inner Model
	link  Link
	own   kernel.Matrix
}

func (l *linked) Dims() Dims {
	dims := l.inner.Dims()
	dims.Outputs, dims.Planes = l.link.Outputs(), PlanesOf(l.link)
	return dims
}

func (l *linked) WeighVariance(directions, out kernel.Matrix) {
	WeighVariance(l.inner, directions, out)
}

func (l *linked) NewSolver() Solver {
	return &linkedSolver{l, newInnerSolver(l.inner), make([][]Slopes, l.inner.Dims().Days)}
}

type linkedSolver struct {
	*linked
	innerSolver
	slopes [][]Slopes // by day and point; nil for a point that failed
}

// ownOf returns own·z for each row z.
func (s *linkedSolver) ownOf(rows kernel.Matrix) kernel.Matrix {
	own := kernel.NewMatrix(rows.Rows, s.own.Rows)
	for i := range rows.Rows {
		for j := range s.own.Rows {
			own.Row(i)[j] = float32(kernel.Dot(rows.Row(i), s.own.Row(j)))
		}
	}
	return own
}

func (s *linkedSolver) slopesAt(day, at, row int) Slopes {
	if at == EachPoint {
		at = row
	}
	return s.slopes[day][at]
}

func (s *linkedSolver) Forward(points kernel.Matrix, out Series) []error {
	states, own := s.innerLike(out), s.ownOf(points)
	failures := s.solver.Forward(points, states)
	for day, outputs := range out {
		s.slopes[day] = make([]Slopes, outputs.Rows)
		for row := range outputs.Rows {
			if clear(outputs.Row(row)); failures == nil || failures[row] == nil {
				s.slopes[day][row] = s.link.Apply(day, states[day].Row(row), own.Row(row), outputs.Row(row))
			}
		}
	}
	return failures
}

func (s *linkedSolver) Tangent(at int, directions kernel.Matrix, out Series) {
	states, own := s.innerLike(out), s.ownOf(directions)
	s.solver.Tangent(at, directions, states)
	for day, outputs := range out {
		for row := range outputs.Rows {
			clear(outputs.Row(row))
			if slopes := s.slopesAt(day, at, row); slopes != nil {
				slopes.Tangent(states[day].Row(row), own.Row(row), outputs.Row(row))
			}
		}
	}
}

func (s *linkedSolver) Adjoint(at int, weights Series, out kernel.Matrix) {
	states, own := s.innerLike(weights), kernel.NewMatrix(out.Rows, s.own.Rows)
	for day, outputs := range weights {
		for row := range outputs.Rows {
			clear(states[day].Row(row))
			if slopes := s.slopesAt(day, at, row); slopes != nil {
				slopes.Adjoint(outputs.Row(row), states[day].Row(row), own.Row(row))
			}
		}
	}
	s.solver.Adjoint(at, states, out)
	for row := range out.Rows {
		for j, weight := range own.Row(row) {
			kernel.Axpy(weight, s.own.Row(j), out.Row(row))
		}
	}
}
