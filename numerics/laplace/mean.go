package laplace

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

const (
	// probePairs of opposite draws, and their centre, fill four batches.
	probePairs = 31
	// probeScale shortens the draws, so that only the cost's cubic term shows.
	probeScale = 0.3
	// The centre is found when a step is this short, in posterior standard
	// deviations. No linear quantity then moves by more than that many of its own.
	settledCentre = 1
	centreSteps   = 12
)

// Recentre returns the Gaussian at the mean of the posterior, whose MAP point and
// eigenpairs are p. The two points differ where the posterior is skewed: many
// unknowns that are hardly informed pull the MAP point away from most of its mass.
//
// The result's MAP is that mean, where the cost's gradient vanishes on average
// over the Gaussian, and its eigenpairs are those there. It keeps the gain and
// misfit of p, and its Stop tells whether the mean was found.
func (v *Inverter) Recentre(p *Posterior, data Data) *Posterior {
	if len(data) == 0 || p.Stop == Failed {
		return p
	}
	centre, length := p, 1.0
	var last []float32
	for steps := 1; ; steps++ {
		step, err := v.probe.meanGradient(centre, data)
		if err != nil {
			return &Posterior{Summary: Summary{Stop: Failed, Err: err}}
		}
		c := curvature{centre.Eigenvalues, centre.Eigenvectors}
		gradient := c.split(step)
		gradient.solve(step, 1)
		distance := math.Sqrt(gradient.form(1, -1))
		// The eigenpairs move with the centre, and so whole steps overshoot. This is
		// the length that would have been best for the last one.
		if last != nil {
			before, after, change := c.split(last).form(1, 1), distance*distance, c.split(difference(step, last)).form(1, 1)
			length = min(max(length*(before-after+change)/(2*change), length/4), 1)
		}
		length = min(length, longestStep(centre.MAP)/norm(step))
		z := slices.Clone(centre.MAP)
		kernel.Axpy(float32(-length), step, z)
		if centre, last = v.Expect(z, data), step; centre.Stop == Failed {
			return centre
		}
		if centre.Summary = p.Summary; distance <= settledCentre {
			centre.Stop = Converged
			return centre
		}
		if centre.Stop = IterationLimit; steps == centreSteps {
			return centre
		}
	}
}

// meanGradient returns the mean over p of the cost's gradient g, to second order:
// g(0) + E[g(εδ) + g(−εδ) − 2g(0)]/2ε² for offsets δ from the centre. A model of
// few parameters has one δ for each axis of p, which leaves no sampling error.
func (v *probe) meanGradient(p *Posterior, data Data) ([]float32, error) {
	n := v.dims.Parameters
	offsets, weight := kernel.Identity(min(n, probePairs)), float32(1/(2*probeScale*probeScale))
	if n > probePairs {
		offsets, weight = kernel.NewMatrix(probePairs, n), weight/probePairs
		FillNormal(NewStream(0, probePairs), offsets.Data)
	}
	p.Transform(offsets)
	mean, points := make([]float32, n), kernel.NewMatrix(2*offsets.Rows+1, n)
	for row := range points.Rows {
		copy(points.Row(row), p.MAP)
		if row > 0 {
			kernel.Axpy(probeScale*float32(1-row%2*2), difference(offsets.Row((row-1)/2), p.MAP), points.Row(row))
		}
	}
	gradients := kernel.NewMatrix(points.Rows, n)
	if err := cmp.Or(Objective{v, data}.Evaluate(points, make([]float64, points.Rows), gradients)...); err != nil {
		return nil, err
	}
	copy(mean, gradients.Row(0))
	for row := 1; row < points.Rows; row++ {
		kernel.Axpy(weight, difference(gradients.Row(row), gradients.Row(0)), mean)
	}
	return mean, nil
}
