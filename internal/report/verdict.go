package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/result"
)

// femFavourite returns the verified design that does best against the surrogate's choice.
func (s stage) femFavourite() (result.Verified, bool) {
	if len(s.Verified.Designs) < 2 {
		return result.Verified{}, false
	}
	return slices.MinFunc(s.Verified.Designs[1:], func(a, b result.Verified) int { return cmp.Compare(a.Gap, b.Gap) }), true
}

// verified is the table of designs that both backends have scored.
type verified struct {
	Exact   result.Exact
	Designs []result.Verified
}

// FEMVerdict says whether FEM agrees with the surrogate's choice.
func (s stage) FEMVerdict() string {
	rival, ok := s.femFavourite()
	switch {
	case !ok:
		return s.Exact.Title() + " scored no rival of the surrogate’s choice."
	case clearly(-rival.Gap, rival.GapStdErr):
		return s.Exact.Title() + fmt.Sprintf(" disagrees with the surrogate: it prefers %s, by %s.", dayPhrase(rival.Days), s.gap(-rival.Gap, rival.GapStdErr))
	case clearly(rival.Gap, rival.GapStdErr):
		return s.Exact.Title() + fmt.Sprintf(" confirms the surrogate’s choice: the nearest rival checked (%s) trails by %s.", dayPhrase(rival.Days), s.gap(rival.Gap, rival.GapStdErr))
	}
	return s.Exact.Title() + fmt.Sprintf(" cannot separate the surrogate’s choice from %s: the gap is %s.", dayPhrase(rival.Days), s.gap(rival.Gap, rival.GapStdErr))
}
