package command

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/metrics"
	"github.com/sboed/sboed/numerics/design"
)

// Compare sets the surrogate beside FEM: on fresh samples, and on a ranking of
// designs, which also gives the times.
func Compare(ctx context.Context, lab *Lab, ranking Verify) (*result.Comparison, error) {
	c := &result.Comparison{Architecture: string(lab.model.Options.Architecture), Days: lab.days}
	if err := compareAccuracy(ctx, lab, c); err != nil {
		return nil, err
	}
	lab.backend.TakeCost()
	plan, err := lab.planner(design.Static).Plan(ctx, nil)
	if err != nil {
		return nil, err
	}
	lab.warn(check.Tally("static design", plan.Tally, lab.Options.Samples)...)
	verification, err := verifyDesigns(ctx, lab, plan, nil, acrossRanking(len(plan.Ranking), ranking.Designs), ranking.Samples)
	if err != nil {
		return nil, err
	}
	best := femsChoice(verification)
	c.Ranking, c.RankCorrelation = *verification, rankCorrelation(verification.Designs)
	c.NatsLost, c.PlanGains = result.Mean{Value: math.Abs(best.Gap), StdErr: best.GapStdErr}, plan.InformationGains

	var errFEM, errSurrogate error
	c.FEMSeconds, errFEM = times(ctx, lab.coupled.TakeCost(), lab.exact)
	c.SurrogateSeconds, errSurrogate = times(ctx, lab.backend.TakeCost(), lab.backend)
	if err := errors.Join(errFEM, errSurrogate); err != nil {
		return nil, err
	}
	addSpeedups(lab, c)
	publishComparison(lab, c)
	c.Record = lab.record()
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

func times(ctx context.Context, cost tasks.Cost, backend *tasks.Dispatcher) (result.Times, error) {
	forward, err := backend.ForwardSeconds(ctx)
	gains := float64(cost.InformationGains)
	return result.Times{
		Forward: forward, MAP: cost.MAPSeconds / gains, Eigenpairs: cost.EigenpairSeconds / gains, InformationGain: cost.TaskSeconds / gains,
	}, err
}

func addSpeedups(lab *Lab, c *result.Comparison) {
	slow, fast := c.FEMSeconds, c.SurrogateSeconds
	c.Speedup.Times = result.Times{
		Forward: slow.Forward / fast.Forward, MAP: slow.MAP / fast.MAP,
		Eigenpairs: slow.Eigenpairs / fast.Eigenpairs, InformationGain: slow.InformationGain / fast.InformationGain,
	}
	if c.Offline = lab.model.Cost(); c.Offline == nil {
		lab.warn("the amortized speed-up is unknown, because " + training.CostPath(lab.model.Path) + " is missing or belongs to another model")
		return
	}
	offline, gains := c.Offline.Bases+c.Offline.Data+c.Offline.Training, float64(c.PlanGains)
	c.Speedup.Amortized = gains * slow.InformationGain / (offline + gains*fast.InformationGain)
	if saved := slow.InformationGain - fast.InformationGain; saved > 0 {
		c.BreakEven = math.Ceil(offline / saved)
	}
}

// publishComparison puts the figures on the dashboard.
func publishComparison(lab *Lab, c *result.Comparison) {
	seconds := func(backend string, t result.Times) metrics.SolveSeconds {
		return metrics.SolveSeconds{Backend: backend, Forward: t.Forward, MAP: t.MAP, Eigenpairs: t.Eigenpairs, InformationGain: t.InformationGain}
	}
	lab.coordinator.Metrics().SetComparison(metrics.Comparison{
		Exact: seconds(experiment.FEM, c.FEMSeconds), Surrogate: seconds(experiment.LANO, c.SurrogateSeconds),
		StateError: slices.Max(c.StateError), JacobianError: slices.Max(c.JacobianError), MAPError: c.MAPError, GainError: c.GainError,
		RankCorrelation: c.RankCorrelation, NatsLost: c.NatsLost.Value,
	})
}
