package text

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/result"
)

// Simulation gives the tumour's size on each day, or a simulator's first outputs.
func Simulation(s *result.Simulation) string {
	const shown = 8
	rows := [][]string{{"day", "size", "peak"}}
	if s.Outputs != nil {
		rows[0] = []string{"day", "outputs"}
	}
	for i, day := range s.Days {
		if s.Outputs != nil {
			rows = append(rows, []string{number(day), fmt.Sprintf("%.6g", s.Outputs[i][:min(shown, len(s.Outputs[i]))])})
		} else {
			rows = append(rows, []string{number(day), fmt.Sprintf("%.4g", s.Size[i]), fmt.Sprintf("%.4g", s.Peak[i])})
		}
	}
	return table(rows...) + discretisation(s.Discretisation)
}

// Training gives the test errors.
func Training(t *result.Training) string {
	return fmt.Sprintf("Errors of %s on %d test samples:\n", t.Architecture, t.TestSamples) + dailyErrors(t.Days, t.StateError, t.JacobianError)
}

func dailyErrors(days, state, jacobian []float64) string {
	rows := [][]string{{"day", "state", "Jacobian"}}
	for i, day := range days {
		rows = append(rows, []string{number(day), percent(state[i]), percent(jacobian[i])})
	}
	return table(rows...)
}

// Comparison gives errors, the ranking's agreement and times.
func Comparison(c *result.Comparison) string {
	text := fmt.Sprintf("The surrogate's error in a design's added gain is at most %s on these samples.\n", percent(c.GainError))
	if c.Surrogate == nil {
		text = networkErrors(c)
	}
	rows := [][]string{{""}, {string(c.Exact())}, {"surrogate"}, {"speed-up"}}
	for _, t := range c.Timings() {
		for i, cell := range []string{t.Name, fmt.Sprintf("%.3g s", t.FEM), fmt.Sprintf("%.3g s", t.Surrogate), fmt.Sprintf("%.0f×", t.Speedup)} {
			rows[i] = append(rows[i], cell)
		}
	}
	text += "\n" + verification(&c.Ranking, c.Exact()) +
		fmt.Sprintf("  Rank correlation %.4f; the surrogate's choice loses %s nats.\n\n", c.RankCorrelation, mean(c.NatsLost)) + table(rows...)
	if o := c.Offline; o != nil {
		text += fmt.Sprintf("  Offline: %.0f s for bases, %.0f s for data, %.0f s for training.\n", o.Bases, o.Data, o.Training) +
			fmt.Sprintf("  Amortized over %d gains: %.3g×. Break-even after %.0f gains.\n", c.PlanGains, c.Speedup.Amortized, c.BreakEven)
	}
	return text + ownSurrogate(c.Record)
}

func networkErrors(c *result.Comparison) string {
	accuracy := func(label string, a result.Accuracy) []string {
		return []string{label, percent(a.MAPError), percent(a.EigenvalueTermError), percent(a.MAPTermError), percent(a.GainError)}
	}
	return fmt.Sprintf("Errors of %s against %s on %d fresh samples (%s):\n", c.Architecture, c.Exact(), c.Settings.Samples, solves(c.Solves)) +
		dailyErrors(c.Days, c.StateError, c.JacobianError) + "\n" +
		table([]string{"scans", "MAP point", "eigenvalue term", "MAP term", "gain"}, accuracy("daily", c.Accuracy), accuracy(days(c.SparseDays), c.Sparse))
}

// Policies gives each policy's outcome, and its paired differences from the fixed schedules.
func Policies(p *result.Policies) string {
	var parts []string
	if p.FollowUp != nil {
		parts = append(parts, followUp(p))
	}
	if len(p.Policies) > 0 {
		parts = append(parts, gains(p))
	}
	return strings.Join(parts, "\n") + choice(p.Record)
}

func gains(p *result.Policies) string {
	rows := [][]string{{"policy", "commonest days", "realised gain", "over uniform", "over even", "parameter error", "over uniform"}}
	if p.Policies[0].GoalError != nil {
		rows[0] = append(rows[0], "error of the goal", "over terminal")
	}
	for _, policy := range p.Policies {
		row := []string{
			policy.Name, fmt.Sprintf("%s (%.0f%%)", days(policy.CommonestDays), 100*policy.CommonestShare),
			mean(policy.RealisedGain), mean(policy.GainOverUniform), mean(policy.GainOverEven), mean(policy.ParameterError), mean(policy.ErrorOverUniform),
		}
		if policy.GoalError != nil {
			row = append(row, mean(*policy.GoalError), mean(*policy.GoalErrorOverTerminal))
		}
		rows = append(rows, row)
	}
	return fmt.Sprintf("%d simulated subjects (%s):\n", p.Subjects, solves(p.Solves)) + table(rows...)
}
