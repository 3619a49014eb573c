package report

import (
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/result"
)

// dayAxis has whole ticks if all the days are whole.
func dayAxis(label string, days []float64) chart.Axis {
	return chart.Axis{Label: label, Whole: !slices.ContainsFunc(days, func(day float64) bool { return day != math.Trunc(day) })}
}

// timeAxis shows dates, if days have them and span a few.
func timeAxis(r result.Record, days []float64) chart.Axis {
	const shortest, longest = 3, 15_000
	start, dated := r.Time(0)
	if span := slices.Max(days) - slices.Min(days); dated && span >= shortest && span <= longest {
		return chart.Axis{Start: start}
	} else if dated {
		return dayAxis("Day since "+r.Start, days)
	}
	return dayAxis("Day", days)
}

// timeline collects schedules, a row each.
type timeline struct {
	candidates                          []float64
	rows, alt                           []string
	made, next, planned, other, offered chart.Series
}

func newTimeline(candidates []float64) *timeline {
	radius := min(5, max(2, 100/float64(len(candidates)+1)))
	return &timeline{
		candidates: candidates,
		made:       chart.Series{Name: "scanned", Colour: chart.Slate, Style: chart.Dots, Radius: radius},
		next:       chart.Series{Name: "next", Colour: chart.Orange, Style: chart.Dots, Radius: radius},
		planned:    chart.Series{Name: "planned", Colour: chart.Blue, Style: chart.Rings, Radius: radius},
		other:      chart.Series{Name: "fixed in advance", Colour: chart.Grey, Style: chart.Rings, Radius: radius},
		offered:    chart.Series{Colour: chart.Grey, Style: chart.Dots, Radius: 1.6},
	}
}

func (t *timeline) addRow(name string, days []float64, series func(position int) *chart.Series) {
	for i, day := range days {
		series(i).Add(day, float64(len(t.rows)))
	}
	t.rows = append(t.rows, name)
}

func (t *timeline) addStage(name string, s result.Stage) {
	t.alt = append(t.alt, name+": "+dayPhrase(s.Best)+".")
	t.addRow(name, s.Best, func(position int) *chart.Series {
		switch {
		case position < len(s.Scanned):
			return &t.made
		case position == len(s.Scanned):
			return &t.next
		}
		return &t.planned
	})
}

func (t *timeline) addAlternative(name string, days []float64) {
	if len(days) > 0 {
		t.alt = append(t.alt, name+": "+dayPhrase(days)+".")
		t.addRow(name, days, func(int) *chart.Series { return &t.other })
	}
}

// chart finishes the timeline with a row of the candidate days.
func (t *timeline) chart(r result.Record) *chart.Chart {
	t.addRow("Candidates", t.candidates, func(int) *chart.Series { return &t.offered })
	return &chart.Chart{
		Alt: "Timeline. " + strings.Join(t.alt, " "),
		X:   timeAxis(r, append([]float64{0}, t.candidates...)), Y: chart.Axis{Rows: t.rows},
		Series: []chart.Series{t.offered, t.made, t.next, t.planned, t.other},
	}
}
