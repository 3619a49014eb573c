package command

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

// Compare sets the surrogate beside FEM: a network on fresh samples, and any surrogate
// on a ranking of designs after the user's scans, which also gives the times.
func Compare(ctx context.Context, lab *Lab, ranking Verify) (*result.Comparison, error) {
	c, scans, policy := &result.Comparison{Days: lab.days}, lab.belief.scans, design.Static
	if lab.own == nil {
		if err := compareAccuracy(ctx, lab, c); err != nil {
			return nil, err
		}
	}
	if len(scans) > 0 {
		policy = design.Terminal
		if _, _, err := startWatch(ctx, lab); err != nil {
			return nil, err
		}
	}
	lab.backend.TakeCost()
	plan, err := lab.planner(policy).Plan(ctx, lab.backend.ReduceScans(scans))
	if err != nil {
		return nil, err
	}
	lab.warn(check.Tally(string(policy)+" design", plan.Tally, lab.Options.Samples)...)
	verification, err := verifyDesigns(ctx, lab, plan, scans, acrossRanking(len(plan.Ranking), ranking.Designs), ranking.Samples)
	if err != nil {
		return nil, err
	}
	best := femsChoice(verification)
	c.Ranking, c.RankCorrelation = *verification, rankCorrelation(verification.Designs)
	c.NatsLost, c.PlanGains = result.Mean{Value: math.Abs(best.Gap), StdErr: best.GapStdErr}, plan.InformationGains
	if lab.own != nil {
		c.Architecture, c.Solves, c.GainError = "atlas", verification.Solves, addedGainError(verification.Designs, plan.Now.CEIG.Value)
	}
	if err := compareTimes(ctx, lab, c); err != nil {
		return nil, err
	}
	publishComparison(lab, c)
	c.Record = lab.record()
	return c, nil
}

// addedGainError returns the largest relative error in what a design adds to the gain in hand.
func addedGainError(designs []result.Verified, inHand float64) (worst float64) {
	for _, d := range designs {
		worst = max(worst, math.Abs(d.Correction.Value)/max(d.FEM-inHand, 1))
	}
	return worst
}

// acrossRanking picks count of the positions in a ranking: the first third from
// its top, where a wrong order costs nats, and the rest evenly down to its end.
func acrossRanking(designs, count int) []int {
	count = min(count, designs)
	top := (count + 2) / 3
	positions := make([]int, count)
	for i := range positions {
		positions[i] = i
		if i >= top {
			positions[i] = top - 1 + (i-top+1)*(designs-top)/(count-top)
		}
	}
	return positions
}

// rankCorrelation is Spearman's, of the two backends' means on the same samples.
func rankCorrelation(designs []result.Verified) float64 {
	if len(designs) < 2 {
		return 1
	}
	ranks := func(value func(result.Verified) float64) []float64 {
		order, ranks := make([]int, len(designs)), make([]float64, len(designs))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(value(designs[a]), value(designs[b])) })
		for rank, i := range order {
			ranks[i] = float64(rank)
		}
		return ranks
	}
	return stat.Correlation(ranks(func(d result.Verified) float64 { return d.FEM }), ranks(func(d result.Verified) float64 { return d.Surrogate }), nil)
}
