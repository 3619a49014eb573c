package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Observe returns the model whose outputs are rows·G_k(z) + offsets[k], again
// with noise N(0, I): point sensors, for example. offsets may be nil.
func Observe(model Model, rows kernel.Matrix, offsets [][]float32) Model {
	return &observed{inner: model, rows: rows, offsets: offsets}
}

type observed struct {
	inner   Model
	rows    kernel.Matrix
	offsets [][]float32
}

func (o *observed) Dims() Dims {
	dims := o.inner.Dims()
	dims.Outputs = o.rows.Rows
	return dims
}

func (o *observed) WeighVariance(directions, out kernel.Matrix) {
	WeighVariance(o.inner, directions, out)
}

func (o *observed) NewSolver() Solver {
	return &observedSolver{o, newInnerSolver(o.inner)}
}

type observedSolver struct {
	*observed
	innerSolver
}

// innerSolver is that of a wrapped model, with room for its outputs.
type innerSolver struct {
	solver  Solver
	outputs int
	buffers Series
}

func newInnerSolver(model Model) innerSolver {
	return innerSolver{model.NewSolver(), model.Dims().Outputs, make(Series, model.Dims().Days)}
}

// innerLike returns a series of the inner model with the rows and days of outer.
func (s innerSolver) innerLike(outer Series) Series {
	for day := range outer {
		s.buffers[day].Reshape(outer[day].Rows, s.outputs)
	}
	return s.buffers
}

func (s *observedSolver) read(out, inner Series) {
	for day := range out {
		if out[day].Rows > 0 {
			kernel.MulT(out[day], inner[day], s.rows)
		}
	}
}

func (s *observedSolver) Forward(points kernel.Matrix, out Series) []error {
	inner := s.innerLike(out)
	failures := s.solver.Forward(points, inner)
	s.read(out, inner)
	for day, offset := range s.offsets {
		for i := range out[day].Rows {
			kernel.Axpy(1, offset, out[day].Row(i))
		}
	}
	return failures
}

func (s *observedSolver) Tangent(at int, directions kernel.Matrix, out Series) {
	inner := s.innerLike(out)
	s.solver.Tangent(at, directions, inner)
	s.read(out, inner)
}

func (s *observedSolver) Adjoint(at int, weights Series, out kernel.Matrix) {
	inner := s.innerLike(weights)
	for day := range weights {
		if weights[day].Rows > 0 {
			kernel.Mul(inner[day], weights[day], s.rows)
		}
	}
	s.solver.Adjoint(at, inner, out)
}
