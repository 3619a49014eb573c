package text

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	format "github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Inspection describes a simulator, its derivatives and the cost of a plan.
func Inspection(r *result.Inspection) string {
	rows := [][]string{
		{"unknowns", fmt.Sprint(r.Parameters)},
		{"outputs", fmt.Sprintf("%d on each of %d days", r.Outputs, r.Days)},
		{"signal", fmt.Sprintf("a draw from the prior moves them by %.3g times the noise", r.Signal)},
	}
	if r.Goal != "" {
		rows = append(rows, []string{"goal", names([]string{r.Goal})})
	}
	var times []string
	for _, route := range slices.Sorted(maps.Keys(r.Seconds)) {
		times = append(times, route+" "+format.Seconds(r.Seconds[route]))
	}
	rows = append(rows, []string{"a call", strings.Join(times, ", ")})

	checks := [][]string{{"ApplyJacobian against central differences", fmt.Sprintf("%.1e", r.TangentError)}}
	if _, own := r.Seconds["ApplyJacobian"]; !own {
		side := map[bool]string{false: "forward", true: "central"}[r.Central]
		checks[0][0] = fmt.Sprintf("%s differences of %.2g prior deviations against other steps", side, r.Step)
	}
	if r.GradientError != nil {
		checks = append(checks, []string{"Gradient against central differences", fmt.Sprintf("%.1e", *r.GradientError)})
	}
	if r.AdjointError != nil {
		checks = append(checks, []string{"Gradient as the adjoint of ApplyJacobian", fmt.Sprintf("%.1e", *r.AdjointError)})
	}

	costs := [][]string{{"flags", "calls", "time of one server"}}
	for _, c := range r.Costs {
		flags, calls := "--backend "+strings.Replace(c.Backend, "fem", "exact", 1), fmt.Sprintf("%.0f", c.Calls)
		if c.Estimator != "" {
			flags += " --estimator " + c.Estimator
		} else {
			calls += ", once, to train"
		}
		costs = append(costs, []string{flags, calls, format.Seconds(c.Seconds)})
	}
	return fmt.Sprintf("Simulator %s:\n%s\nRelative errors of its derivatives:\n%s\nEstimated cost of a plan of %.0f designs on %d samples:\n%s",
		names([]string{r.Simulator}), table(rows...), table(checks...), r.Designs, r.Samples, table(costs...))
}
