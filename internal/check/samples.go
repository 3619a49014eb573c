package check

import (
	"fmt"

	"github.com/sboed/sboed/numerics/design"
)

// fewEffective is the share of inner samples below which weights are unreliable.
const fewEffective = 0.1

// Tally reports every solve that did not converge, among so many samples, or 0
// if they are of several stages.
func Tally(where string, t design.Tally, samples int) (warnings []string) {
	if t.Unconverged > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d of %d MAP searches did not converge; their gains are averaged in", where, t.Unconverged, t.InformationGains))
	}
	if t.FailedSamples > 0 {
		warnings = append(warnings, Dropped(where, t.FailedSamples, samples, t.Failure))
	}
	return warnings
}

// Dropped warns of samples that could not be solved.
func Dropped(where string, failed, samples int, cause error) string {
	if failed == 0 {
		return ""
	}
	count := fmt.Sprint(failed)
	if samples > 0 {
		count += fmt.Sprint(" of ", samples)
	}
	return fmt.Sprintf("%s: %s samples could not be solved and are left out, which biases every mean, since it is the extreme ones that fail: %v",
		where, count, cause)
}

// Importance warns of weights that rest on few of the inner samples.
func Importance(where string, effective float64, inner int) string {
	if effective >= fewEffective*float64(inner) {
		return ""
	}
	return fmt.Sprintf("%s: only %.1f of %d inner samples count, so the correction to the Laplace value is itself uncertain: raise --inner-samples",
		where, effective, inner)
}
