package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/lano"
)

const (
	// PoorGainError is more than separates the leading designs of most plans.
	PoorGainError = 0.03
	// A model of version 1 has no error in gain. These change gains by several percent.
	poorStateError, poorJacobianError = 0.05, 0.15
	poorNoiseError                    = 3
)

const askFEM = "check with --verify or --backend exact"

// Surrogate warns of large test errors, and of training data that were lost.
func Surrogate(d lano.Description) (warnings []string) {
	const remedy = "raise samples, epochs and the ranks under [lano] and train again, or use --backend exact"
	state, jacobian := slices.Max(d.StateError), slices.Max(d.JacobianError)
	if len(d.GainError) > 0 && slices.Max(d.GainError) > PoorGainError {
		warnings = append(warnings, fmt.Sprintf("the surrogate's test error in the gain of one scan reaches %.1f%%: %s", 100*slices.Max(d.GainError), remedy))
	} else if len(d.GainError) == 0 && (state > poorStateError || jacobian > poorJacobianError) {
		warnings = append(warnings, fmt.Sprintf("the surrogate's test errors reach %.1f%% (state) and %.1f%% (Jacobian): %s", 100*state, 100*jacobian, remedy))
	}
	if d.FailedSamples > 0 {
		warnings = append(warnings, Dropped("the surrogate's data", d.FailedSamples, d.DrawnSamples, errors.New(d.Failure)))
	}
	return warnings
}

// OwnSurrogate warns of a subject's own surrogate whose error stayed large.
func OwnSurrogate(gainError float64, draws int) string {
	if gainError <= PoorGainError {
		return ""
	}
	return fmt.Sprintf("after %d training draws, the surrogate's error in a design's added gain may still reach %.1f%%: %s", draws, 100*gainError, askFEM)
}

// SurrogateNoise warns of a model of version 1 whose error in the state, however
// small a share, is several standard deviations of the noise.
func SurrogateNoise(s *lano.Surrogate) string {
	if deviations := s.NoiseError(); len(s.Description.GainError) == 0 && deviations > poorNoiseError {
		return fmt.Sprintf("the surrogate's error is about %.0f noise deviations, so its gains may be far off: train again, or use --backend exact", deviations)
	}
	return ""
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
func Verdict(where string, exact result.Exact, days []float64, lead, stdErr float64) string {
	if lead <= 2*stdErr {
		return ""
	}
	return fmt.Sprintf("%s: %s prefers days %v to the surrogate's choice, by %.3g ± %.2g", where, exact, days, lead, stdErr)
}
