package laplace

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

// Stop tells why the search for a MAP point ended.
type Stop int

// The reasons to stop. Only after Failed is there no estimate at all.
const (
	Converged      Stop = iota
	IterationLimit      // the budget of Newton or CG steps was spent
	NoDescent           // the line search found no lower cost
	Failed              // the model could not be solved; see Summary.Err
)

func (s Stop) String() string {
	return [...]string{"converged", "iteration limit", "no descent", "failed"}[s]
}

// Summary holds the numbers by which a posterior is judged.
type Summary struct {
	EigenvalueTerm    float64 // ½ Σ log(1+λ) − λ/(1+λ)
	MAPTerm           float64 // ½ ‖z‖² at the MAP point
	VarianceReduction float64 // trace W(I − covariance), if Options.Variance is set
	GoalVariance      float64 // gᵀ·covariance·g for the goal's gradient g, if Options.Goal is set
	Misfit            float64 // ‖y − G(z)‖² at the MAP point; about Data.Count

	Stop             Stop
	Err              error
	NewtonIterations int
	CGIterations     int
}

// InformationGain returns the Kullback-Leibler divergence of the posterior from
// the prior, in nats.
func (s Summary) InformationGain() float64 { return s.EigenvalueTerm + s.MAPTerm }

// Posterior is the Gaussian N(MAP, I − Σ λ/(1+λ)·wwᵀ).
type Posterior struct {
	Summary
	MAP          []float32
	Eigenvalues  []float64     // λ, descending
	Eigenvectors kernel.Matrix // w, as orthonormal rows

	goalGradient []float32
}

// Prior returns the posterior after no data.
func Prior(dims Dims) *Posterior {
	return &Posterior{MAP: make([]float32, dims.Parameters), Eigenvectors: kernel.Matrix{Cols: dims.Parameters}}
}

// Transform turns each row ξ, a standard normal draw, into the posterior sample
// MAP + ξ − Σ (1 − 1/√(1+λ))·wwᵀξ.
func (p *Posterior) Transform(rows kernel.Matrix) {
	if len(p.Eigenvalues) > 0 {
		along := kernel.NewMatrix(rows.Rows, len(p.Eigenvalues))
		kernel.MulT(along, rows, p.Eigenvectors)
		for j, value := range p.Eigenvalues {
			shrink := float32(1/math.Sqrt(1+value) - 1)
			for i := range rows.Rows {
				along.Row(i)[j] *= shrink
			}
		}
		kernel.AddMul(rows, along, p.Eigenvectors)
	}
	for i := range rows.Rows {
		kernel.Axpy(1, p.MAP, rows.Row(i))
	}
}

// DegreesOfFreedom returns Σ λ/(1+λ): how many numbers the fit has taken from
// the data, and so how far Misfit is expected to fall short of Data.Count.
func (p *Posterior) DegreesOfFreedom() float64 {
	sum := 0.0
	for _, value := range p.Eigenvalues {
		sum += value / (1 + value)
	}
	return sum
}

// Deviation returns the standard deviation of one coordinate of z.
func (p *Posterior) Deviation(coordinate int) float64 {
	unit := make([]float32, len(p.MAP))
	unit[coordinate] = 1
	return p.DeviationAlong(unit)
}

// DeviationAlong returns the standard deviation of gradient·z.
func (p *Posterior) DeviationAlong(gradient []float32) float64 {
	return math.Sqrt(curvature{p.Eigenvalues, p.Eigenvectors}.split(gradient).form(1, -1))
}

func eigenvalueTerm(eigenvalues []float64) float64 {
	sum := 0.0
	for _, value := range eigenvalues {
		sum += math.Log1p(value) - value/(1+value)
	}
	return sum / 2
}
