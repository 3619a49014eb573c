package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Explicit is a Model given by formulas for G and its Jacobian. It is the
// shortest way to plug in a small model.
type Explicit struct {
	Parameters, Days, Outputs int

	// Evaluate sets y to G_day(z) and jacobian[i][j] to ∂y_i/∂z_j, both of which
	// start at zero. It is called from several goroutines.
	Evaluate func(day int, z, y []float64, jacobian [][]float64) error
}

// Dims returns the sizes of the model.
func (e Explicit) Dims() Dims {
	return Dims{Parameters: e.Parameters, Days: e.Days, Outputs: e.Outputs, Batch: kernel.Lanes}
}

// NewSolver returns a solver that keeps the Jacobians of its last points.
func (e Explicit) NewSolver() Solver {
	s := &explicitSolver{Explicit: e, z: make([]float64, e.Parameters), y: make([]float64, e.Outputs)}
	for range e.Outputs {
		s.jacobian = append(s.jacobian, make([]float64, e.Parameters))
	}
	return s
}

type explicitSolver struct {
	Explicit
	z, y      []float64
	jacobian  [][]float64
	jacobians kernel.Matrix // by point, then day, then output
}

func (s *explicitSolver) jacobianOf(at, row, day int) kernel.Matrix {
	if at == EachPoint {
		at = row
	}
	first := (at*s.Days + day) * s.Outputs
	return s.jacobians.RowRange(first, first+s.Outputs)
}

func (s *explicitSolver) Forward(points kernel.Matrix, out Series) []error {
	var failures []error
	s.jacobians.Reshape(points.Rows*s.Days*s.Outputs, s.Parameters)
	for row := range points.Rows {
		convert(s.z, points.Row(row))
		for day := range out {
			if out[day].Rows == 0 {
				continue
			}
			if err := s.evaluate(day, out[day].Row(row), s.jacobianOf(row, row, day)); err != nil {
				if failures == nil {
					failures = make([]error, points.Rows)
				}
				failures[row] = err
			}
		}
	}
	return failures
}

func (s *explicitSolver) evaluate(day int, y []float32, jacobian kernel.Matrix) error {
	clear(s.y)
	for _, row := range s.jacobian {
		clear(row)
	}
	err := s.Evaluate(day, s.z, s.y, s.jacobian)
	convert(y, s.y)
	for i, row := range s.jacobian {
		convert(jacobian.Row(i), row)
	}
	return err
}

func (s *explicitSolver) Tangent(at int, directions kernel.Matrix, out Series) {
	for day, outputs := range out {
		for row := range outputs.Rows {
			kernel.MulT(outputs.RowRange(row, row+1), directions.RowRange(row, row+1), s.jacobianOf(at, row, day))
		}
	}
}

func (s *explicitSolver) Adjoint(at int, weights Series, out kernel.Matrix) {
	out.Clear()
	for day, outputs := range weights {
		for row := range outputs.Rows {
			kernel.AddMul(out.RowRange(row, row+1), outputs.RowRange(row, row+1), s.jacobianOf(at, row, day))
		}
	}
}

func convert[To, From float32 | float64](dst []To, src []From) {
	for i, value := range src {
		dst[i] = To(value)
	}
}
