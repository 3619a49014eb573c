package advice

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Unsettled says what did not converge, or is "" if the fit, which may be nil, did.
func Unsettled(f *result.Fit) string {
	switch {
	case f == nil || f.Settled():
		return ""
	case f.Sampler != nil:
		return "The sampler did not converge"
	}
	return "The fit did not converge"
}

// Doubts says what else should make a reader careful of a fit, which may be nil.
func Doubts(f *result.Fit) (sentences []string) {
	if f == nil {
		return nil
	}
	if f.Poor && f.Settled() {
		sentences = append(sentences, "The model fits the scans poorly, so take this with care.")
	}
	if len(f.Far) > 0 {
		sentences = append(sentences, fmt.Sprintf("The scans put %s far from what the prior expects: the subject may be unusual, or the prior wrong.",
			printable(strings.Join(f.Far, " and "))))
	}
	return sentences
}

// Sampling says how far to trust a sampler's draws, if there are any.
func Sampling(s *result.Sampler) []string {
	if s == nil {
		return nil
	}
	verdict := "agree with one another"
	if !s.Converged {
		verdict = "have not settled"
	}
	sentences := []string{fmt.Sprintf("The sampler took %s draws from %s separate chains, which %s (R-hat %.2f, where 1 is perfect). They are worth about %.0f independent draws.",
		number.Count(s.Draws), number.Count(s.Chains), verdict, s.RHat, s.EffectiveDraws)}
	if s.Divergences > 0 {
		sentences = append(sentences, fmt.Sprintf("Of its moves, %s went astray (divergences) and were refused.", number.Count(s.Divergences)))
	}
	return sentences
}
