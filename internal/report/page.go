package report

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// frame is what every page has: the answer on top, and the record at the foot.
type frame struct {
	Headline string
	Lead     []string   // the reasons for the headline, a sentence each
	Reasons  [][]string // further paragraphs
	Sensors  []string   // that the headline's scans use
	Tiles    []tile
	Cautions []string
	Record   result.Record

	Discretisation *result.Discretisation
}

// doubt keeps a page from sounding surer than its fit allows. guess takes the
// headline's place if the fit did not converge.
func (f *frame) doubt(fit *result.Fit, guess string) {
	if unsettled := advice.Unsettled(fit); unsettled != "" {
		if f.Reasons != nil { // which go on from the headline
			f.Lead = append([]string{f.Headline + "."}, f.Lead...)
		}
		f.Headline = unsettled + ": " + guess
	}
	f.Lead = append(advice.Doubts(fit), f.Lead...)
}

// tile is a figure that stands under the headline.
type tile struct{ Value, Label string }

// shownWarnings is how many warnings stand open, so that they do not bury the answer.
const shownWarnings = 3

// Warnings returns the weightiest, and the rest.
func (f frame) Warnings() (groups [2][]string) {
	all := slices.Concat(f.Cautions, f.Record.Warnings)
	if len(all) <= shownWarnings+1 {
		return [2][]string{all}
	}
	return [2][]string{all[:shownWarnings], all[shownWarnings:]}
}

// StudyFits reports whether the study file is short enough to be quoted.
func (f frame) StudyFits() bool { return len(f.Record.Study) <= 100_000 }

// solveCautions says what went wrong in some solves, if anything did.
func solveCautions(where string, s result.Solves) []string {
	var cautions []string
	if s.Unconverged > 0 {
		cautions = append(cautions, fmt.Sprintf("%sThe MAP search did not converge in %s of %s. Their values are in the averages.",
			where, number.Count(s.Unconverged), counted(s.InformationGains, "information gain")))
	}
	if s.FailedSamples > 0 {
		cautions = append(cautions, fmt.Sprintf("%s%s failed, and had to be left out for every design.",
			where, counted(s.FailedSamples, "sample")))
	}
	return cautions
}

// clearly reports whether a difference is over two of its standard errors.
func clearly(difference, stderr float64) bool { return difference > 2*stderr }
