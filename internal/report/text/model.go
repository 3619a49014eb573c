package text

import (
	"fmt"

	"github.com/sboed/sboed/internal/result"
)

// Simulation gives the tumour's size on each day.
func Simulation(s *result.Simulation) string {
	rows := [][]string{{"day", "size", "peak"}}
	for i, day := range s.Days {
		rows = append(rows, []string{number(day), fmt.Sprintf("%.4g", s.Size[i]), fmt.Sprintf("%.4g", s.Peak[i])})
	}
	return table(rows...)
}

// Inference gives the information gain and the leading eigenvalues.
func Inference(r *result.Inference) string {
	const shown = 10
	outcome := "converged"
	if !r.Converged {
		outcome = "NOT converged"
	}
	return table(
		[]string{"scans on days", days(r.Days)},
		[]string{"information gain", fmt.Sprintf("%.4f nats = %.4f (eigenvalues) + %.4f (MAP point)", r.InformationGain, r.EigenvalueTerm, r.MAPTerm)},
		[]string{"eigenvalues", fmt.Sprintf("%.4g", r.Eigenvalues[:min(shown, len(r.Eigenvalues))])},
		[]string{"misfit over noise", fmt.Sprintf("%.3f", r.Misfit)},
		[]string{"MAP point", fmt.Sprintf("%s after %d Newton and %d CG iterations", outcome, r.NewtonIterations, r.CGIterations)})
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
	accuracy := func(label string, a result.Accuracy) []string {
		return []string{label, percent(a.MAPError), percent(a.EigenvalueTermError), percent(a.MAPTermError), percent(a.GainError)}
	}
	times := func(label, format string, t result.Times) []string {
		return []string{label, fmt.Sprintf(format, t.Forward), fmt.Sprintf(format, t.MAP), fmt.Sprintf(format, t.Eigenpairs), fmt.Sprintf(format, t.InformationGain)}
	}
	text := fmt.Sprintf("Errors of %s against FEM on %d fresh samples (%s):\n", c.Architecture, c.Settings.Samples, solves(c.Solves)) +
		dailyErrors(c.Days, c.StateError, c.JacobianError) + "\n" +
		table([]string{"scans", "MAP point", "eigenvalue term", "MAP term", "gain"}, accuracy("daily", c.Accuracy), accuracy(days(c.SparseDays), c.Sparse)) +
		"\n" + verification(&c.Ranking) +
		fmt.Sprintf("  Rank correlation %.4f; the surrogate's choice loses %s nats.\n\n", c.RankCorrelation, mean(c.NatsLost)) +
		table([]string{"", "forward solve", "MAP point", "eigenpairs", "gain"},
			times("FEM", "%.3g s", c.FEMSeconds), times("surrogate", "%.3g s", c.SurrogateSeconds), times("speed-up", "%.0f×", c.Speedup.Times))
	if o := c.Offline; o != nil {
		text += fmt.Sprintf("  Offline: %.0f s for bases, %.0f s for data, %.0f s for training.\n", o.Bases, o.Data, o.Training) +
			fmt.Sprintf("  Amortized over %d gains: %.3g×. Break-even after %.0f gains.\n", c.PlanGains, c.Speedup.Amortized, c.BreakEven)
	}
	return text
}

// Policies gives each policy's outcome, and its paired difference from uniform.
func Policies(p *result.Policies) string {
	rows := [][]string{{"policy", "commonest days", "realised gain", "over uniform", "parameter error", "over uniform"}}
	for _, policy := range p.Policies {
		rows = append(rows, []string{
			policy.Name, fmt.Sprintf("%s (%.0f%%)", days(policy.CommonestDays), 100*policy.CommonestShare),
			mean(policy.RealisedGain), mean(policy.GainOverUniform), mean(policy.ParameterError), mean(policy.ErrorOverUniform),
		})
	}
	return fmt.Sprintf("%d simulated subjects (%s):\n", p.Subjects, solves(p.Solves)) + table(rows...)
}
