package pool

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// temper lets the last scan in by degrees, until so many draws count. Each round raises
// the power of its likelihood a little, and draws anew from a fit to the weights, so that no
// mode is lost on the way. Where that is slow, as it is for many unknowns and little noise,
// a round draws at the modes that searches find.
func (p *Pool) temper(ctx context.Context, c *cloud, least int) (*cloud, error) {
	const mostRounds, searchEvery, warming = 48, 6, 9
	count, heat := 3*least, 1.0
	firstSearch := 8 * p.size / (p.dims.Parameters * count)
	if c.jumped {
		firstSearch = 0
	}
	var early Search // from before any mode could be lost
	for round := range mostRounds {
		var weights []float64
		if weights, heat = c.warmest(min(warming*heat, 1), float64(least)); heat == 1 && effectiveOf(weights) >= float64(least) {
			break
		}
		if round == 0 {
			early = Search{c.scans, c.starts(weights)}
		}
		proposal := c.fit(weights, count)
		if round >= firstSearch && (round-firstSearch)%searchEvery == 0 {
			if round > firstSearch {
				early.Starts = c.starts(weights)
			}
			modes, err := p.source.Modes(ctx, []Search{early})
			if err != nil {
				return nil, err
			}
			c.jumped, heat, proposal = true, 1, append(atModes(modes[0], count), c.fit(weights, count/4)...)
		}
		if err := c.extend(ctx, proposal); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// fill returns a cloud in which so many draws count. A proposal is denser than elsewhere
// at the draws that it was fitted to, which biases their weights, so those of tempering go.
func (p *Pool) fill(ctx context.Context, c *cloud, effective int) (*cloud, error) {
	const mostRounds, fewest = 6, 128
	for round := range mostRounds {
		weights, _ := c.weights(1)
		missing := effective - int(effectiveOf(weights))
		if missing <= 0 {
			break
		}
		proposal := c.fit(weights, max(3*missing/2, fewest))
		if c = c.clone(); round == 0 {
			c.forgetProposals()
		}
		if err := c.extend(ctx, proposal); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// warmest returns the highest power up to a limit at which so many draws count, or else
// that at which most do, and its weights.
func (c *cloud) warmest(limit, least float64) (best []float64, power float64) {
	const cooling = 0.7
	for heat := limit; best == nil || heat*largestMisfit > 1 && effectiveOf(best) < least; heat *= cooling {
		if weights, _ := c.weights(heat); best == nil || effectiveOf(weights) > effectiveOf(best) {
			best, power = weights, heat
		}
	}
	return best, power
}

// fit returns a proposal of count draws that follows the members with these weights.
func (c *cloud) fit(weights []float64, count int) mixture {
	kept, weights := thin(weights)
	return fitMixture(weightedOf(c.membersAt(kept), weights), count)
}

// startCount is higher for fewer unknowns, where a search is cheap and modes are often many.
func (p *Pool) startCount() int { return min(max(128/p.dims.Parameters, 8), 32) }

// starts returns the likeliest member, and others that are picked by weight.
func (c *cloud) starts(weights []float64) kernel.Matrix {
	densities := make([]float64, len(c.members))
	for i, m := range c.members {
		densities[i] = m.logPrior - (m.past+m.last)/2
	}
	picked, sums, count := []int{floats.MaxIdx(densities)}, floats.CumSum(make([]float64, len(weights)), weights), c.startCount()
	for i := 1; i < count; i++ {
		if j := quantileOf(sums, float64(i)/float64(count)); !slices.Contains(picked, j) {
			picked = append(picked, j)
		}
	}
	starts := kernel.NewMatrix(len(picked), c.dims.Parameters)
	for i, j := range picked {
		copy(starts.Row(i), c.members[j].z)
	}
	return starts
}

// quantileOf returns the position at which cumulative weights reach a share.
func quantileOf(sums []float64, share float64) int {
	i, _ := slices.BinarySearch(sums, share)
	return min(i, len(sums)-1)
}
