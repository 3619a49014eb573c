package check

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/result"
)

// Progression warns of a limit that seems to have the wrong sign or unit, or else of
// a horizon too short to say anything. The draws run from least to greatest, in unit.
func Progression(p *result.Progression, least, greatest float64, unit string) string {
	const farOff, faint = 20, 0.05
	horizon, chance := p.Horizon()
	if p.Increase == 0 {
		beside := fmt.Sprintf("progression.limit is %.4g, but the forecast of %s runs from %.4g to %.4g %s", p.Limit, p.Quantity, least, greatest, unit)
		beside = strings.TrimSpace(beside)
		switch limit := p.Limit; {
		case limit < 0 && least >= 0 || limit > 0 && greatest < 0:
			return beside + ": check the limit's sign"
		case limit > 0 && (least > farOff*limit || limit > farOff*greatest && greatest > 0):
			return beside + ": check the limit's unit"
		}
	}
	if !p.Passed && (len(p.Days) == 1 || chance < faint || chance <= p.Risk) {
		return fmt.Sprintf("the horizon is too short to say when progression comes: the forecast ends on day %.6g, when its chance is %.0f%%; "+
			"add later candidates under [design]", horizon, 100*chance)
	}
	return ""
}

// Doubling warns of a wait in which the forecast of a quantity grows by some factor.
func Doubling(quantity string, growth, next float64) string {
	if !(growth >= 2) {
		return ""
	}
	return fmt.Sprintf("the forecast %s more than doubles before the next scan: by day %.6g it grows %.2g-fold. "+
		"This plan seeks information alone; to scan in time, give the study a [progression] table with a risk", quantity, next, growth)
}

// FewDraws warns that simulated scans have left few draws with any weight.
func FewDraws(effective float64) string {
	const enough = 20
	if effective >= enough {
		return ""
	}
	return fmt.Sprintf("after a typical subject's scans only %.0f draws still count, so its last risks are rough; raise --draws", effective)
}
