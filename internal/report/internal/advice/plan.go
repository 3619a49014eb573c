package advice

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Of returns the teller of a forecast, or nil if it has no progression.
func Of(o *result.Outlook, r result.Record) *Teller {
	if o == nil || o.Progression == nil {
		return nil
	}
	return &Teller{o.Progression, r}
}

// Plan returns the answer of a plan, and paragraphs of reasons.
func (t Teller) Plan(s result.Stage) (headline string, reasons [][]string) {
	best, next := s.Designs[0], t.when(s.NextDay)
	headline, risks := t.Headline(), t.waiting()
	switch overdue := s.Cover != nil && s.Overdue; {
	case t.Passed && overdue:
		risks = []string{fmt.Sprintf("Scan as soon as possible: the first candidate is %s.", next)}
	case t.Passed:
	case overdue:
		if *t.DueDay > t.Days[0] {
			headline = fmt.Sprintf("Scan as soon as possible: the chance of %s passes %s on %s", t.event(), number.Percent(t.Risk), t.when(*t.DueDay))
		}
		risks = slices.Insert(risks, 0, fmt.Sprintf("No candidate is early enough: by the first, %s, the chance is %s.", next, Chance(best.Risk)))
	case t.DueDay == nil:
		headline = fmt.Sprintf("Scan next on %s: the chance of %s by then is %s", next, t.event(), Chance(best.Risk))
	}
	reasons = [][]string{append(t.renewal(), risks...), append([]string{t.choice(s)}, t.cover(s)...), t.meaning()}
	return headline, slices.DeleteFunc(reasons, func(sentences []string) bool { return sentences == nil })
}

// choice says which scans are planned, and what they are best at.
func (t Teller) choice(s result.Stage) string {
	aim := "teaches the most about the unknowns"
	switch {
	case t.Record.Settings.ByDelay():
		aim = "catches progression soonest"
	case s.Goal != nil:
		aim = "narrows the goal’s forecast most"
	}
	switch {
	case s.Cover != nil && s.Overdue:
		aim = "no plan can begin sooner"
	case s.Cover != nil && t.DueDay != nil:
		aim = "within the risk, that " + aim
	default:
		aim = "that " + aim
	}
	days := t.when(s.NextDay)
	if later := s.Best[len(s.Scanned)+1:]; len(later) > 0 {
		days += ", and then on " + Dates(t.Record, later)
	}
	return fmt.Sprintf("Of the candidate days, scan next on %s: %s.", days, aim)
}

// cover says where the plan stops keeping to the risk, and what to do about it.
func (t Teller) cover(s result.Stage) (sentences []string) {
	if s.Cover == nil || t.Passed {
		return nil
	}
	coming, risk := s.Best[len(s.Scanned):], number.Percent(t.Risk)
	for i, chance := range s.Designs[0].Risks {
		if i > 0 && chance > t.Risk+1e-9 {
			sentences = append(sentences, fmt.Sprintf("If the scan of %s finds no progression, the chance is %s at the next, since no candidate follows sooner.",
				t.when(coming[i-1]), Chance(chance)))
			break
		}
	}
	if t.By(coming[len(coming)-1]) == 1 {
		return append(sentences, "By the plan’s last scan, progression is all but certain.")
	}
	if horizon, _ := t.Horizon(); s.NextDue == nil {
		return append(sentences, fmt.Sprintf("No further scan is due before the forecast ends, on %s.", t.when(horizon)))
	}
	if *s.NextDue == coming[len(coming)-1] {
		return append(sentences, fmt.Sprintf("The plan does not keep the risk below %s beyond its last scan. Plan again after each.", risk))
	}
	return append(sentences, fmt.Sprintf("If the plan finds no progression, another scan is due by %s, so plan again after each.", t.when(*s.NextDue)))
}
