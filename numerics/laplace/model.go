// Package laplace approximates the posterior of a differentiable model by a
// Gaussian: the MAP point, the leading eigenpairs of the Gauss-Newton Hessian
// there, and samples. It sees a model only through its operator actions.
package laplace

import "github.com/sboed/sboed/numerics/kernel"

// Model is an experiment in whitened coordinates: on day k it yields
//
//	y_k = G_k(z) + ε_k,  z ~ N(0, I),  ε_k ~ N(0, I).
//
// A Gaussian prior N(m̄, SSᵀ) enters G as m = m̄ + Sz, and Gaussian noise as a
// factor of its precision. Every inner product is then Euclidean, and the
// generalized eigenproblem Hw = λΓ⁻¹w is an ordinary one. [WithLink] gives a model
// any other noise.
//
// A Model is safe for concurrent use.
type Model interface {
	Dims() Dims
	NewSolver() Solver
}

// Dims are the sizes of a model.
type Dims struct {
	Parameters int // length of z
	Days       int // candidate days, indexed from 0
	Outputs    int // length of y_k
	Batch      int // the most points that one call of Forward takes
	// Planes, if above 1, says that each reading depends on that many outputs, such as its
	// mean and its noise. y_k then has so many parts, each with an output for every sensor,
	// and an [Observation] lists only the outputs of the first.
	Planes int
}

// Sensors returns how many readings a day can have.
func (d Dims) Sensors() int { return d.Outputs / max(d.Planes, 1) }

// Series holds a matrix for each candidate day, with a row of outputs for each
// point or direction. A day whose matrix has no rows is left out.
type Series []kernel.Matrix

// EachPoint pairs row i of a Tangent or Adjoint call with point i.
const EachPoint = -1

// Solver evaluates a model and its derivatives, in workspace that serves one
// goroutine. The caller provides every matrix, and results overwrite it.
type Solver interface {
	// Forward sets row i of out[k] to G_k(row i of points). It returns nil, or
	// an error for each point, which is nil for those that were solved. A point
	// that fails does no harm to the others.
	Forward(points kernel.Matrix, out Series) []error

	// Tangent sets row i of out[k] to ∇G_k · (row i of directions). The
	// derivative is taken at point number at of the last Forward, for any number
	// of directions, or at EachPoint. Only days of that Forward may be asked for.
	Tangent(at int, directions kernel.Matrix, out Series)

	// Adjoint is the transpose of Tangent: it sets row i of out to
	// Σ_k ∇G_kᵀ · (row i of weights[k]).
	Adjoint(at int, weights Series, out kernel.Matrix)
}

// NewSeries returns a zero series with rows rows on each of the given days.
func (d Dims) NewSeries(rows int, days []int) Series {
	series := make(Series, d.Days)
	for _, day := range days {
		series[day] = kernel.NewMatrix(rows, d.Outputs)
	}
	return series
}

// AllDays returns 0, …, Days−1.
func (d Dims) AllDays() []int {
	days := make([]int, d.Days)
	for k := range days {
		days[k] = k
	}
	return days
}

// LastDay returns the last day that is not left out, or −1.
func (s Series) LastDay() int {
	last := len(s) - 1
	for last >= 0 && s[last].Rows == 0 {
		last--
	}
	return last
}

// Weighted is a Model whose variance is measured as trace(W·covariance), for a
// symmetric W. Any other model has W = I.
type Weighted interface {
	Model

	// WeighVariance sets row i of out to W · (row i of directions).
	WeighVariance(directions, out kernel.Matrix)
}

// WeighVariance sets row i of out to W · (row i of directions), for any model.
func WeighVariance(model Model, directions, out kernel.Matrix) {
	if weighted, ok := model.(Weighted); ok {
		weighted.WeighVariance(directions, out)
		return
	}
	out.CopyFrom(directions)
}
