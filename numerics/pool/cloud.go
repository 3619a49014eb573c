package pool

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Bounds that keep sums of squares finite in float32. Beyond them a draw has no weight anyway.
const (
	largestOutput = 1e9
	largestMisfit = 1e20
)

// draw is a parameter that was solved.
type draw struct {
	z        []float32
	logPrior float64
	*laplace.Outcome
}

// newDraw reports whether the outcome is of any use.
func newDraw(z []float32, outcome *laplace.Outcome) (draw, bool) {
	for i, output := range outcome.Outputs.Data {
		outcome.Outputs.Data[i] = min(max(output, -largestOutput), largestOutput)
	}
	return draw{z, -(kernel.Dot(z, z) + float64(len(z))*math.Log(2*math.Pi)) / 2, outcome}, outcome.Err == nil
}

// misfit returns that of some scans. scratch has room for a day's outputs.
func (p *Pool) misfit(d draw, scans laplace.Data, scratch []float32) (sum float64) {
	for _, scan := range scans {
		copy(scratch, d.Outputs.Row(scan.Day))
		sum += p.likelihood.Misfit(scan, scratch)
	}
	if !(sum < largestMisfit) {
		return largestMisfit
	}
	return sum
}

// member is a draw with what its weight depends on.
type member struct {
	draw
	crowding   float64 // Σ count × density, over the prior and every proposal
	past, last float64 // the misfits of the last scan, and of those before it
}

// cloud is every draw that was made for some scans. It is not changed once it is shared.
type cloud struct {
	*Pool
	scans     laplace.Data
	members   []member
	proposals []mixture
	jumped    bool // tempering was too slow for some scan

	solvable       float64 // the share of the prior
	solves, failed int
	failure        error // the first
}

func (c *cloud) clone() *cloud {
	next := *c
	next.members, next.proposals = slices.Clone(c.members), slices.Clone(c.proposals)
	return &next
}

// given returns the cloud for scans, which are its own and one more.
func (c *cloud) given(scans laplace.Data) *cloud {
	next, scratch := c.clone(), make([]float32, c.dims.Outputs)
	next.scans = slices.Clone(scans)
	for i := range next.members {
		m := &next.members[i]
		m.past, m.last = m.past+m.last, c.misfit(m.draw, scans[len(scans)-1:], scratch)
	}
	return next
}

func (c *cloud) add(points kernel.Matrix, outcomes []laplace.Outcome) {
	scratch, last := make([]float32, c.dims.Outputs), max(len(c.scans)-1, 0)
	c.solves += len(outcomes)
	for i := range outcomes {
		d, solved := newDraw(points.Row(i), &outcomes[i])
		if !solved {
			c.failed, c.failure = c.failed+1, cmp.Or(c.failure, d.Err)
			continue
		}
		m := member{d, float64(c.size) * math.Exp(d.logPrior), c.misfit(d, c.scans[:last], scratch), c.misfit(d, c.scans[last:], scratch)}
		for _, proposal := range c.proposals {
			m.crowding += proposal.crowding(d.z)
		}
		c.members = append(c.members, m)
	}
}

// forgetProposals leaves the draws from the prior.
func (c *cloud) forgetProposals() {
	c.members, c.proposals = c.members[:len(c.prior.members)], nil
	for i, m := range c.prior.members {
		c.members[i].crowding = m.crowding
	}
}

// extend adds the draws of a proposal.
func (c *cloud) extend(ctx context.Context, proposal mixture) error {
	points := proposal.draw(laplace.NewStream(c.seed, moveStream, uint64(len(c.scans)), uint64(c.solves)))
	outcomes, err := c.source.Outcomes(ctx, points)
	if err != nil {
		return err
	}
	for i := range c.members {
		c.members[i].crowding += proposal.crowding(c.members[i].z)
	}
	c.proposals = append(c.proposals, proposal)
	c.add(points, outcomes)
	return nil
}

// weights returns those of prior × likelihood, with the last scan's to the power heat,
// and the logarithm of that product's integral.
func (c *cloud) weights(heat float64) (weights []float64, logEvidence float64) {
	weights = make([]float64, len(c.members))
	for i, m := range c.members {
		weights[i] = m.logPrior - (m.past+heat*m.last)/2 - math.Log(m.crowding)
	}
	return weights, normalise(weights)
}

func (c *cloud) membersAt(positions []int) []member {
	members := make([]member, len(positions))
	for i, position := range positions {
		members[i] = c.members[position]
	}
	return members
}

// normalise turns logarithms into weights that add up to 1, and returns the logarithm of their sum.
func normalise(logs []float64) float64 {
	largest := floats.Max(logs)
	for i, x := range logs {
		logs[i] = math.Exp(x - largest)
	}
	sum := floats.Sum(logs)
	floats.Scale(1/sum, logs)
	return largest + math.Log(sum)
}

// effectiveOf returns how many draws count: (Σw)² / Σw².
func effectiveOf(weights []float64) float64 {
	sum := floats.Sum(weights)
	return sum * sum / floats.Dot(weights, weights)
}

// thin returns the positions of the draws worth keeping, and their new weights. Those
// below a floor are kept by chance, and raised to it, which keeps every mean unbiased.
func thin(weights []float64) (kept []int, raised []float64) {
	floor, owed := 1/(2*effectiveOf(weights)), 0.5
	for i, weight := range weights {
		if weight < floor {
			if owed += weight / floor; owed < 1 {
				continue
			}
			owed--
		}
		kept, raised = append(kept, i), append(raised, max(weight, floor))
	}
	floats.Scale(1/floats.Sum(raised), raised)
	return kept, raised
}
