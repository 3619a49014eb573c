package check

import (
	"fmt"

	"github.com/sboed/sboed/internal/result"
)

// Derivatives judges those of a simulator.
func Derivatives(r *result.Inspection) (warnings []string) {
	const wrong = 0.01
	const remedy = `mend it, or set derivatives = "differences" under [simulator]`
	if _, own := r.Seconds["ApplyJacobian"]; own && r.TangentError > wrong {
		warnings = append(warnings, fmt.Sprintf("the simulator's ApplyJacobian misses its finite differences by %.2g%%: %s", 100*r.TangentError, remedy))
	} else if r.TangentError > wrong {
		warnings = append(warnings, fmt.Sprintf("finite differences of the simulator change by %.2g%% with their step: tighten its tolerances", 100*r.TangentError))
	}
	if e := r.GradientError; e != nil && *e > wrong {
		warnings = append(warnings, fmt.Sprintf("the simulator's Gradient misses its finite differences by %.2g%%: %s", 100**e, remedy))
	}
	if e := r.AdjointError; e != nil && *e > wrong/10 {
		warnings = append(warnings, fmt.Sprintf("the simulator's Gradient is not the adjoint of its ApplyJacobian, by %.2g%%, so searches may not converge; "+
			"Gradient must be the plain transpose, with no mass matrix", 100**e))
	}
	return warnings
}
