package workflow

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/work"
	"github.com/sboed/sboed/numerics/design"
)

// Compare sets the surrogate beside FEM: on fresh samples, and on a ranking of
// designs, which also gives the times.
func (j *Job) Compare(ctx context.Context, ranking Verify) (*result.Comparison, error) {
	if err := j.useBackend(ctx); err != nil {
		return nil, err
	}
	c := &result.Comparison{Architecture: string(j.model.Options.Architecture), Days: j.Study.Candidates}
	if err := j.compareAccuracy(ctx, c); err != nil {
		return nil, err
	}
	j.engine.TakeCost()
	plan, err := j.planner(design.Static).Plan(ctx, nil)
	if err != nil {
		return nil, err
	}
	j.checkTally("static design", plan.Tally)
	verification, err := j.verify(ctx, plan, nil, acrossRanking(len(plan.Ranking), ranking.Designs), ranking.Samples)
	if err != nil {
		return nil, err
	}
	best := femsChoice(verification)
	c.Ranking, c.RankCorrelation = *verification, rankCorrelation(verification.Designs)
	c.NatsLost, c.PlanGains = result.Mean{Value: math.Abs(best.Gap), StdErr: best.GapStdErr}, plan.InformationGains

	var errFEM, errSurrogate error
	c.FEMSeconds, errFEM = times(ctx, j.coupled.TakeCost(), j.exact)
	c.SurrogateSeconds, errSurrogate = times(ctx, j.engine.TakeCost(), j.engine)
	if err := errors.Join(errFEM, errSurrogate); err != nil {
		return nil, err
	}
	j.addSpeedups(c)
	c.Record = j.record()
	return c, nil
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

func times(ctx context.Context, cost work.Cost, engine *work.Engine) (result.Times, error) {
	forward, err := engine.ForwardSeconds(ctx)
	gains := float64(cost.InformationGains)
	return result.Times{
		Forward: forward, MAP: cost.MAPSeconds / gains, Eigenpairs: cost.EigenpairSeconds / gains, InformationGain: cost.TaskSeconds / gains,
	}, err
}

func (j *Job) addSpeedups(c *result.Comparison) {
	slow, fast := c.FEMSeconds, c.SurrogateSeconds
	c.Speedup.Times = result.Times{
		Forward: slow.Forward / fast.Forward, MAP: slow.MAP / fast.MAP,
		Eigenpairs: slow.Eigenpairs / fast.Eigenpairs, InformationGain: slow.InformationGain / fast.InformationGain,
	}
	if c.Offline = j.model.cost(); c.Offline == nil {
		j.warn("the amortized speed-up is unknown, because " + costPath(j.model.path) + " is missing or belongs to another model")
		return
	}
	offline, gains := c.Offline.Bases+c.Offline.Data+c.Offline.Training, float64(c.PlanGains)
	c.Speedup.Amortized = gains * slow.InformationGain / (offline + gains*fast.InformationGain)
	if saved := slow.InformationGain - fast.InformationGain; saved > 0 {
		c.BreakEven = math.Ceil(offline / saved)
	}
}
