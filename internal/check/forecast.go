package check

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
)

// Forecast warns of later scans that a forecast missed, or foresaw no better than
// the guess that nothing changes. lacks lists what the model could be given.
func Forecast(checks []result.Check, lacks []string) (warnings []string) {
	var missed, beaten []string
	for _, c := range checks {
		if !c.Inside {
			missed = append(missed, describeMiss(c))
		}
		// Noise alone makes the two errors differ by a little.
		if c.UnchangedError != nil && c.Error > 1.05**c.UnchangedError {
			beaten = append(beaten, fmt.Sprintf("day %.6g (%.0f%% against %.0f%%)", c.Day, 100*c.Error, 100**c.UnchangedError))
		}
	}
	if len(missed) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d later scans fell outside the forecast's 90%% interval, where chance explains one in ten: %s. "+
			"Take the intervals as too narrow%s", len(missed), len(checks), strings.Join(missed, ", "), suggest(lacks)))
	}
	if len(beaten) > 0 {
		warnings = append(warnings, "the forecast's error is larger than that of assuming no change, on "+strings.Join(beaten, ", "))
	}
	return warnings
}

// Fitted warns of fitted scans that lie outside their own intervals.
func Fitted(missed []result.Check, lacks []string) string {
	if len(missed) == 0 {
		return ""
	}
	return "the draws do not reproduce the scans that were fitted, by more than chance explains, so the forecast is likely to be off too: " +
		strings.Join(each.Map(missed, describeMiss), ", ") + suggest(lacks)
}

func describeMiss(c result.Check) string {
	name, seen, band := "size", c.Size, c.Expected
	if band == nil {
		name, seen, band = "volume", c.Volume, c.ExpectedVolume
	}
	if band == nil {
		return fmt.Sprintf("day %.6g", c.Day)
	}
	digits := max(4, len(fmt.Sprintf("%.0f", max(*seen, band.High))))
	return fmt.Sprintf("day %.6g has a %s of %.*g, not %.*g to %.*g", c.Day, name, digits, *seen, digits, band.Low, digits, band.High)
}
