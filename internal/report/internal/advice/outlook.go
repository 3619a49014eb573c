package advice

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/number"
)

// Headline answers when to scan, or else when progression is likely, whatever the candidates.
func (t Teller) Headline() string {
	horizon, last := t.Horizon()
	switch risk := number.Percent(t.Risk); {
	case t.Passed:
		return fmt.Sprintf("The limit is already passed: %s was %s on %s, and the limit is %s", t.Noun(), t.Amount(*t.Now), t.when(t.Days[0]), t.Amount(t.Limit))
	case t.DueDay != nil && t.Probability[0] > t.Risk:
		return fmt.Sprintf("Scan as soon as possible: the chance of %s is %s already", t.event(), Chance(t.Probability[0]))
	case t.DueDay != nil && *t.DueDay == t.Days[0]:
		return fmt.Sprintf("Scan as soon as possible: the chance of %s passes %s right after %s", t.event(), risk, t.when(*t.DueDay))
	case t.DueDay != nil:
		return fmt.Sprintf("Scan by %s: the chance of %s passes %s then", t.when(*t.DueDay), t.event(), risk)
	case t.MedianDay != nil:
		return fmt.Sprintf("Expect %s around %s", t.event(), t.when(t.Whole(*t.MedianDay)))
	}
	return fmt.Sprintf("The chance of %s by %s is %s", t.event(), t.when(horizon), Chance(last))
}

// renewal says that a scan has shown progression before, if one has.
func (t Teller) renewal() []string {
	if t.RenewedDay == nil {
		return nil
	}
	return []string{fmt.Sprintf("The scan of %s already showed progression, so the count starts afresh there.", t.when(*t.RenewedDay))}
}

// Outlook returns all that follows the headline of a forecast.
func (t Teller) Outlook() []string { return slices.Concat(t.renewal(), t.waiting(), t.meaning()) }

// waiting says what a later scan would risk, if one is due.
func (t Teller) waiting() []string {
	const month = 30
	if t.Later == nil || t.Passed {
		return nil
	}
	longer := Span(t.Later.Day - *t.DueDay)
	if t.Later.Day-*t.DueDay == month && t.Record.Start != "" {
		longer = "a month"
	}
	return []string{fmt.Sprintf("Waiting %s longer, until %s, raises the chance to %s, and progression would then have gone unseen for %s on average.",
		longer, t.when(t.Later.Day), Chance(t.Later.Probability), Span(t.Later.Unseen))}
}

// meaning says what counts as progression, and when it is expected.
func (t Teller) meaning() (sentences []string) {
	switch rise := number.Percent(t.Increase); {
	case t.Increase == 0:
		sentences = append(sentences, fmt.Sprintf("Progression means that %s passes %s.", t.Noun(), t.Amount(t.Limit)))
	case *t.LeastDay > t.Days[0]:
		sentences = append(sentences, fmt.Sprintf("Progression means that %s rises %s over its least, which is expected on %s, and so passes about %s.",
			t.Noun(), rise, t.when(*t.LeastDay), t.Amount(t.Limit)))
	default:
		sentences = append(sentences, fmt.Sprintf("Progression means that %s rises %s over its least so far, on %s, and so passes about %s.",
			t.Noun(), rise, t.when(*t.LeastDay), t.Amount(t.Limit)))
	}
	return append(sentences, t.expectation())
}

func (t Teller) expectation() string {
	horizon, last := t.Horizon()
	on := func(day *float64) string { return t.when(t.Whole(*day)) }
	switch {
	case t.Passed && t.Increase > 0:
		return "To watch for further progression, set renew = true under [progression]."
	case t.Passed:
		return "To watch for further progression, raise the limit."
	case t.HighDay != nil:
		return fmt.Sprintf("It is expected around %s, and with a chance of 90%% between %s and %s.", on(t.MedianDay), on(t.LowDay), on(t.HighDay))
	case t.MedianDay != nil:
		return fmt.Sprintf("It is expected around %s: hardly before %s, but perhaps only after the forecast ends, on %s.", on(t.MedianDay), on(t.LowDay), t.when(horizon))
	}
	return fmt.Sprintf("Its chance is %s when the forecast ends, on %s.", Chance(last), t.when(horizon))
}
