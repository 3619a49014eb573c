package advice

import (
	"fmt"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Surrogate says how far gains by the subject's own surrogate can be trusted, or nothing for nil.
func Surrogate(s *result.OwnSurrogate) []string {
	if s == nil {
		return nil
	}
	source := "The gains are those of a surrogate for this subject, made from " + number.Count(s.Draws) + " draws that were solved exactly"
	if s.Inherited > 0 {
		source += fmt.Sprintf(", %s of them before the last scan", number.Count(s.Inherited))
	}
	return []string{
		source + ".",
		"Checked on those solves, a design’s added gain is within " + number.Percent(s.GainError) + " of the exact one, with a chance of 95%.",
		"The fit, the forecast and the gain in hand are exact.",
	}
}
