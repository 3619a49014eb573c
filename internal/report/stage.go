package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// leaders is how many designs of a stage are listed.
const leaders = 10

// stage puts the advice before one scan into words.
type stage struct {
	result.Stage
	Exact    result.Exact
	settings result.Settings
	measure  result.Unit
	openings []result.Design // the best design for each next day, best first
}

func newStage(raw result.Stage, record result.Record) stage {
	s := stage{Stage: raw, Exact: record.Exact(), settings: record.Settings, measure: record.Measure()}
	seen := map[float64]bool{}
	for _, design := range raw.Designs {
		if day := s.nextDay(design); !seen[day] {
			seen[day], s.openings = true, append(s.openings, design)
		}
	}
	return s
}

func (s stage) nextDay(d result.Design) float64 { return d.Days[len(s.Scanned)] }

// Winner returns the best design.
func (s stage) Winner() result.Design { return s.Designs[0] }

// Leaders returns the first designs of the ranking.
func (s stage) Leaders() []result.Design { return s.Designs[:min(len(s.Designs), leaders)] }

// ByDelay reports whether that is the criterion.
func (s stage) ByDelay() bool { return s.settings.ByDelay() }

// Measured puts a goal's width into the unit for readers.
func (s stage) Measured(width result.Mean) result.Mean {
	return result.Mean{Value: s.measure.Factor * width.Value, StdErr: s.measure.Factor * width.StdErr}
}

// Unit returns the unit of gaps.
func (s stage) Unit() string {
	if s.ByDelay() {
		return "days"
	}
	if s.Winner().Variance != nil || s.Goal != nil {
		return "variance"
	}
	return "nats"
}

// Margin returns the winner's lead over the runner-up, without its unit.
func (s stage) Margin() string {
	if len(s.Designs) == 1 {
		return "–"
	}
	return number.Estimate(s.Designs[1].Gap, s.Designs[1].GapStdErr)
}

func (s stage) gap(value, stderr float64) string {
	if s.Unit() == "variance" {
		return number.Estimate(value, stderr) + " in variance"
	}
	return number.Estimate(value, stderr) + " " + s.Unit()
}

// advice says what the best design is, and what it is best at.
func (s stage) advice() string {
	aim := "is expected to tell the most about the unknowns"
	if s.Winner().Variance != nil {
		aim = "is expected to leave the least variance in the unknowns"
	} else if s.Goal != nil {
		aim = fmt.Sprintf("is expected to narrow most the forecast of %s%s", s.Goal.Quantity, s.Goal.When())
	}
	if len(s.Designs) == 1 {
		aim = "is the only choice"
	}
	opening := "Scanning on "
	if len(s.Scanned) > 0 {
		opening = "After " + dayPhrase(s.Scanned) + ", scanning on "
	}
	text := opening + dayPhrase(s.Winner().Days[len(s.Scanned):]) + " " + aim + "."
	if s.settings.Policy == "myopic" {
		text += " The myopic policy looks only one scan ahead."
	}
	return text
}

// margin compares the winner with the runner-up, as the end of a sentence.
func (s stage) margin() string {
	if len(s.Designs) == 1 {
		return "only one design was scored, so there is no runner-up."
	}
	second := s.Designs[1]
	rival := dayPhrase(second.Days)
	if slices.Equal(second.Days, s.Winner().Days) {
		rival = "the same days with other sensors"
	}
	text := fmt.Sprintf("the best design leads the runner-up (%s) by %s", rival, s.gap(second.Gap, second.GapStdErr))
	if s.Separated {
		return text + ", which is more than two standard errors."
	}
	if clearly(second.Gap, second.GapStdErr) {
		return text + ", but a design further down is within two standard errors of it: the best is not separated."
	}
	return text + ", which is within two standard errors: the two are not separated."
}

// Verdict says how sure the choice of design is, and then how sure the next day is.
func (s stage) Verdict() []string {
	margin := s.margin()
	return append([]string{strings.ToUpper(margin[:1]) + margin[1:]}, s.dayVerdict()...)
}

// dayVerdict says how sure the next day is, unless the margin has said so.
func (s stage) dayVerdict() []string {
	today := number.Plain(s.NextDay)
	switch near := s.nearDays(); {
	case len(s.Designs) == 1:
		return nil
	case len(s.openings) == 1:
		return []string{fmt.Sprintf("Every design that was scored scans next on day %s.", today)}
	case len(near) > 0:
		return []string{fmt.Sprintf("The next day is in doubt: the %[1]s cannot tell day %[2]s from %[3]s. More %[1]s may settle it.",
			s.settings.Sampled(), today, dayPhrase(near))}
	case s.nextDay(s.Designs[1]) == s.NextDay:
		rival := s.openings[1]
		return []string{fmt.Sprintf("Both scan next on day %s, and that choice is clear: the best design with another next day (day %s) trails by %s.",
			today, number.Plain(s.nextDay(rival)), s.gap(rival.Gap, rival.GapStdErr))}
	}
	return nil
}

// nearDays returns the other next days whose best design is not clearly behind.
func (s stage) nearDays() []float64 {
	var days []float64
	for _, d := range s.openings[1:] {
		if !clearly(d.Gap, d.GapStdErr) {
			days = append(days, s.nextDay(d))
		}
	}
	slices.Sort(days)
	return days
}

func (s stage) tiles() []tile {
	best := s.Winner()
	worth := tile{number.Estimate(best.CEIG, best.StdErr), "nats of information expected"}
	switch {
	case best.Variance != nil:
		worth = tile{mean(*best.Variance), "integrated variance expected"}
	case s.Goal != nil:
		worth = tile{number.Short(s.Measured(s.Goal.Width).Value) + " → " + number.Short(s.Measured(*best.GoalWidth).Value) + s.measure.Suffix(), "width of the goal’s 90% interval, now and as expected"}
	case len(s.Scanned) > 0:
		worth = tile{number.Estimate(best.Added, best.AddedStdErr), fmt.Sprintf("nats expected on top of the %.1f in hand", s.GainSoFar)}
	}
	return []tile{
		worth,
		{s.Margin(), "lead over the runner-up, in " + s.Unit()},
		{counted(len(s.Designs), "design"), "ranked by " + s.settings.Search + " search"},
		{number.Count(best.Samples), "simulated subjects behind the estimate"},
	}
}

func (s stage) cautions(where string) []string {
	cautions := solveCautions(where, s.Solves)
	if s.Verified == nil {
		return cautions
	}
	cautions = append(cautions, solveCautions(where+"check by "+string(s.Exact)+": ", s.Verified.Solves)...)
	if rival, ok := s.femFavourite(); ok && clearly(-rival.Gap, rival.GapStdErr) {
		cautions = append(cautions, where+s.FEMVerdict())
	}
	return cautions
}
