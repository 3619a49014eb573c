package report

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

func dayTexts(days []float64) []string {
	texts := make([]string, len(days))
	for i, day := range days {
		texts[i] = number.Plain(day)
	}
	return texts
}

// dayList returns "7, 8, 9".
func dayList(days []float64) string { return strings.Join(dayTexts(days), ", ") }

// dayPhrase returns "day 7" or "days 7, 8 and 9".
func dayPhrase(days []float64) string {
	switch last := len(days) - 1; last {
	case -1:
		return "no day"
	case 0:
		return "day " + dayList(days)
	default:
		return "days " + dayList(days[:last]) + " and " + dayList(days[last:])
	}
}

// chances returns "8%, 22%".
func chances(risks []float64) string {
	return strings.Join(brief(each.Map(risks, advice.Chance)), ", ")
}

// counted returns "1 scan" or "2 scans".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number.Count(n) + " " + noun
}

func overlap(dice float64) string { return fmt.Sprintf("%.2f", dice) }

func mean(m result.Mean) string { return number.Estimate(m.Value, m.StdErr) }

func meanPercent(m result.Mean) string { return number.Estimate(100*m.Value, 100*m.StdErr) + "%" }

func band(b result.Band) string {
	return interval(result.Interval{Value: b.Mean, Low: b.Low, High: b.High})
}

// interval returns "5 (4 to 6)".
func interval(i result.Interval) string {
	return fmt.Sprintf("%s (%s to %s)", number.Short(i.Value), number.Short(i.Low), number.Short(i.High))
}

// dayBrief is dayPhrase, except that it counts more days than a label has room for.
func dayBrief(days []float64) string {
	const mostDays = 5
	if len(days) <= mostDays {
		return dayPhrase(days)
	}
	return fmt.Sprintf("%d days from %s to %s", len(days), number.Plain(days[0]), number.Plain(days[len(days)-1]))
}

// brief shortens a list of names to fit a cell of a table.
func brief(names []string) []string {
	const mostNames, mostRunes = 12, 40
	var kept []string
	for _, name := range names[:min(len(names), mostNames)] {
		if runes := []rune(name); len(runes) > mostRunes {
			name = string(runes[:mostRunes-1]) + "…"
		}
		kept = append(kept, name)
	}
	if len(names) > mostNames {
		kept = append(kept, fmt.Sprintf("and %d more", len(names)-mostNames))
	}
	return kept
}

// spread returns at most limit indices below n, evenly spaced, with both ends.
func spread(n, limit int) []int {
	indices := make([]int, min(n, limit))
	for i := 1; i < len(indices); i++ {
		indices[i] = i * (n - 1) / (len(indices) - 1)
	}
	return indices
}
