package check

import (
	"fmt"

	"github.com/sboed/sboed/numerics/design"
)

// fewEffective is the share of inner samples below which weights are unreliable.
const fewEffective = 0.1

// Tally reports every solve that did not converge.
func Tally(where string, t design.Tally) (warnings []string) {
	if t.Unconverged > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d of %d MAP searches did not converge; their gains are averaged in", where, t.Unconverged, t.InformationGains))
	}
	if t.FailedSamples > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d samples could not be solved and are left out for every design: %v", where, t.FailedSamples, t.Failure))
	}
	return warnings
}

// Importance warns of weights that rest on few of the inner samples.
func Importance(where string, effective float64, inner int) string {
	if effective >= fewEffective*float64(inner) {
		return ""
	}
	return fmt.Sprintf("%s: only %.1f of %d inner samples count, so the correction to the Laplace value is itself uncertain: raise --inner-samples",
		where, effective, inner)
}
