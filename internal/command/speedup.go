package command

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/metrics"
	"github.com/sboed/sboed/numerics/design"
)

// compareTimes fills in what the plan and its verification took.
func compareTimes(ctx context.Context, lab *Lab, c *result.Comparison) error {
	slow, fast, verifying := &c.FEMSeconds, &c.SurrogateSeconds, lab.coupled.TakeCost()
	if *slow = timesOf(verifying); lab.Options.Estimator == design.Linear { // a sample's solves serve all the plan's designs
		slow.InformationGain = verifying.TaskSeconds / float64(c.Ranking.Designs[0].Samples) * float64(lab.Options.Samples) / float64(c.PlanGains)
	}
	if lab.own != nil {
		*fast = timesOf(lab.own.TakeCost())
		addSpeedups(lab, c, lab.own.Model.Stored)
		return nil
	}
	var errFEM, errSurrogate error
	*fast = timesOf(lab.backend.TakeCost())
	slow.Forward, errFEM = lab.exact.ForwardSeconds(ctx)
	fast.Forward, errSurrogate = lab.backend.ForwardSeconds(ctx)
	addSpeedups(lab, c, lab.model.Stored)
	return errors.Join(errFEM, errSurrogate)
}

func timesOf(cost tasks.Cost) result.Times {
	gains := float64(cost.InformationGains)
	return result.Times{MAP: cost.MAPSeconds / gains, Eigenpairs: cost.EigenpairSeconds / gains, InformationGain: cost.TaskSeconds / gains}
}

func addSpeedups(lab *Lab, c *result.Comparison, model training.Stored) {
	slow, fast := c.FEMSeconds, c.SurrogateSeconds
	ratio := func(slow, fast float64) float64 {
		if fast == 0 { // the surrogate has no such solve
			return 0
		}
		return slow / fast
	}
	c.Speedup.Times = result.Times{
		Forward: ratio(slow.Forward, fast.Forward), MAP: ratio(slow.MAP, fast.MAP),
		Eigenpairs: ratio(slow.Eigenpairs, fast.Eigenpairs), InformationGain: ratio(slow.InformationGain, fast.InformationGain),
	}
	if c.Offline = model.Cost(); c.Offline == nil {
		lab.warn("the amortized speed-up is unknown, because " + training.CostPath(model.Path) + " is missing or belongs to another model")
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
	found := metrics.Comparison{
		Exact: seconds(experiment.FEM, c.FEMSeconds), Surrogate: seconds(experiment.LANO, c.SurrogateSeconds),
		StateError: math.NaN(), JacobianError: math.NaN(), MAPError: math.NaN(), GainError: c.GainError,
		RankCorrelation: c.RankCorrelation, NatsLost: c.NatsLost.Value,
	}
	if lab.own == nil {
		found.StateError, found.JacobianError, found.MAPError = slices.Max(c.StateError), slices.Max(c.JacobianError), c.MAPError
	}
	lab.coordinator.Metrics().SetComparison(found)
}
