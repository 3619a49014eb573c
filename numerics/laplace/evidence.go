package laplace

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/sboed/sboed/numerics/kernel"
)

// leastTelling is the eigenvalue below which a direction's reading is mostly the search's error.
const leastTelling = 0.1

// Evidence returns the log density of the data, up to a constant, as a function of a factor t on the
// prior variance of the first count coordinates of z. The model is taken to be linear around the MAP point.
//
// Each eigenpair stands for one reading (1 + 1/λ)·w·MAP of w·z, with a noise of variance 1/λ. With S
// the other coordinates of the eigenvectors, the readings' covariance is diag(t + 1/λ) + (1 − t)·SSᵀ.
func (p *Posterior) Evidence(count int) func(factor float64) float64 {
	var readings []float64
	for j := 0; j < p.Eigenvectors.Rows && p.Eigenvalues[j] > leastTelling; j++ {
		readings = append(readings, (1+1/p.Eigenvalues[j])*kernel.Dot(p.Eigenvectors.Row(j), p.MAP))
	}
	n := len(readings)
	if n == 0 {
		return func(float64) float64 { return 0 }
	}
	others := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			others.SetSym(i, j, kernel.Dot(p.Eigenvectors.Row(i)[count:], p.Eigenvectors.Row(j)[count:]))
		}
	}
	return func(factor float64) float64 {
		covariance := mat.NewSymDense(n, nil)
		covariance.ScaleSym(1-factor, others)
		for j, value := range p.Eigenvalues[:n] {
			covariance.SetSym(j, j, covariance.At(j, j)+factor+1/value)
		}
		var root mat.Cholesky
		if !root.Factorize(covariance) {
			return math.Inf(-1)
		}
		return distmv.NormalLogProb(readings, make([]float64, n), &root)
	}
}
