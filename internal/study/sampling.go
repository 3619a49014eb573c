package study

import "github.com/sboed/sboed/numerics/kernel"

// The ways to draw from a posterior.
const (
	Laplace = "laplace" // from the Gaussian around its MAP point
	Sampled = "sampled" // by chains
)

// Sampling holds the keys that say how to draw from a posterior.
type Sampling struct {
	Posterior string // "" samples unless the Gaussian serves
	Chains    int
	Gradients int // that each chain may take to converge; 0 unless the file sets it
}

func (l *Loader) loadSampling() {
	const mostChains, mostGradients = 4096, 1_000_000
	design := l.Common.Design
	l.OneOf("design.posterior", design.Posterior, Laplace, Sampled)
	Within(l.Document, "design.chains", design.Chains, kernel.Lanes, mostChains)
	if design.Chains%kernel.Lanes != 0 {
		l.Failf("design.chains", "is %d, but must be a multiple of %d, since that many share each solve", design.Chains, kernel.Lanes)
	}
	Within(l.Document, "design.gradients", design.Gradients, 1, mostGradients)
	l.Study.Sampling = Sampling{design.Posterior, design.Chains, design.Gradients}
}
