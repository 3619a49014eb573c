package check

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/lano"
)

// Test errors above these change gains by several percent.
const poorStateError, poorJacobianError = 0.05, 0.15

const askFEM = "check with --verify or --backend fem"

// Surrogate warns of large test errors.
func Surrogate(d lano.Description) string {
	state, jacobian := slices.Max(d.StateError), slices.Max(d.JacobianError)
	if state <= poorStateError && jacobian <= poorJacobianError {
		return ""
	}
	return fmt.Sprintf("the surrogate's test errors reach %.1f%% (state) and %.1f%% (Jacobian): "+
		"raise samples and epochs under [lano] and train again, or use --backend fem", 100*state, 100*jacobian)
}

// Novelty warns of a scan that lies outside a surrogate's training data.
func Novelty(day, novelty float64) string {
	if novelty <= farOut {
		return ""
	}
	return fmt.Sprintf("the scan of day %v lies outside what the surrogate was trained on, by %.3g noise deviations: %s", day, novelty, askFEM)
}

// ReducedMisfit warns of a large sum of squares in a surrogate's modes.
func ReducedMisfit(misfit, expected float64) string {
	if misfit <= expected || !isFarFromNoise(misfit, expected) {
		return ""
	}
	return fmt.Sprintf("in the surrogate's modes, the misfit of the scans is %.3g times what the noise allows: %s", misfit/expected, askFEM)
}

// Verdict warns when FEM puts another design ahead of the surrogate's choice, by
// more than two standard errors.
func Verdict(where string, days []float64, lead, stdErr float64) string {
	if lead <= 2*stdErr {
		return ""
	}
	return fmt.Sprintf("%s: FEM prefers days %v to the surrogate's choice, by %.3g ± %.2g", where, days, lead, stdErr)
}
