package pool

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Belief is a posterior, as weighted draws. It is safe for concurrent use.
type Belief struct {
	Points  kernel.Matrix // a row for each draw
	Weights []float64     // which add up to 1

	Gain      float64 // the Kullback-Leibler divergence from the prior, in nats
	StdErr    float64 // of that, and of every price, since all samples share the draws
	Effective float64 // how many of the draws count: (Σw)² / Σw²
	// Of all the Solves behind it, some may have Failed. They have no weight.
	Solves, Failed int
	Failure        error // the first

	cloud       *cloud
	members     []member
	sums        []float64 // of the weights
	logEvidence float64
	meanLog     float64 // of the density: minus the entropy

	mutex   sync.Mutex
	columns map[[2]int]Column // by day and output
}

func (p *Pool) newBelief(c *cloud) *Belief {
	weights, logEvidence := c.weights(1)
	b := &Belief{
		Effective: effectiveOf(weights), Solves: c.solves, Failed: c.failed, Failure: c.failure,
		Gain: math.Log(c.solvable) - logEvidence, cloud: c, logEvidence: logEvidence, columns: map[[2]int]Column{},
	}
	for i, m := range c.members {
		b.Gain -= weights[i] * (m.past + m.last) / 2
	}
	if len(c.scans) == 0 {
		b.Gain = 0
	}
	kept, weights := thin(weights)
	b.Points, b.Weights, b.sums = kernel.NewMatrix(len(kept), p.dims.Parameters), weights, floats.CumSum(make([]float64, len(kept)), weights)
	b.members = c.membersAt(kept)
	for i, m := range b.members {
		copy(b.Points.Row(i), m.z)
		b.meanLog += weights[i] * b.logDensity(m)
	}
	variance := float64(min(len(c.scans), 1)) // of the weights, in the evidence
	for i, m := range b.members {
		variance += weights[i] * math.Pow(b.logDensity(m)-b.meanLog, 2)
	}
	b.StdErr = math.Sqrt(variance / b.Effective)
	return b
}

func (b *Belief) logDensity(m member) float64 { return m.logPrior - (m.past+m.last)/2 - b.logEvidence }

// pick returns the position of sample number index. The first draws from the prior cover
// it evenly. After scans, steps of the golden ratio spread the samples over the weights.
func (b *Belief) pick(index int) int {
	if len(b.cloud.scans) == 0 {
		return index % len(b.members)
	}
	first := laplace.NewStream(b.cloud.seed, pickStream, uint64(len(b.cloud.scans))).Float64()
	_, share := math.Modf(first + float64(index)*math.Phi)
	return quantileOf(b.sums, share)
}

// Draws returns the first samples, which have equal weights, as rows.
func (b *Belief) Draws(count int) kernel.Matrix {
	draws := kernel.NewMatrix(count, b.Points.Cols)
	for i := range count {
		copy(draws.Row(i), b.Points.Row(b.pick(i)))
	}
	return draws
}

// Gaussian returns one with the belief's gain and covariance, as far as that is within the
// prior's, around the draw of the highest density.
func (b *Belief) Gaussian() *laplace.Posterior {
	d := b.Points.Cols
	if len(b.cloud.scans) == 0 {
		return laplace.Prior(b.cloud.dims)
	}
	m := slices.MaxFunc(b.members, func(x, y member) int { return cmp.Compare(b.logDensity(x), b.logDensity(y)) })
	p := &laplace.Posterior{MAP: slices.Clone(m.z), Eigenvectors: kernel.NewMatrix(d, d)}
	p.Misfit, p.MAPTerm = m.past+m.last, kernel.Dot(m.z, m.z)/2
	p.EigenvalueTerm = b.Gain - p.MAPTerm
	variances, axes := eigenpairs(newCluster(weightedOf(b.members, b.Weights)).covariance)
	for i, variance := range variances {
		p.Eigenvalues = append(p.Eigenvalues, max(1/variance-1, 0))
		convert(p.Eigenvectors.Row(i), axes.RawRowView(i))
	}
	return p
}

// Modes returns the Gaussians at the modes that searches from some draws find, highest
// first, and the share of the weights that is nearest to each.
func (b *Belief) Modes(ctx context.Context) (modes []*laplace.Posterior, shares []float64, err error) {
	c := b.cloud
	weights, _ := c.weights(1)
	found, err := c.source.Modes(ctx, []Search{{c.scans, c.starts(weights)}})
	if err != nil {
		return nil, nil, err
	}
	var near mixture
	var masses []float64
	for i, mass := range laplace.Shares(found[0]) {
		if component, ok := atMode(found[0][i]); ok {
			modes, near, masses = append(modes, found[0][i]), append(near, component), append(masses, mass)
		}
	}
	shares = make([]float64, len(modes))
	claims := make([]float64, len(modes))
	for i := 0; i < len(b.members) && len(modes) > 0; i++ {
		for k := range near {
			claims[k] = masses[k] * near[k].density(b.members[i].z)
		}
		shares[floats.MaxIdx(claims)] += b.Weights[i]
	}
	return modes, shares, nil
}
