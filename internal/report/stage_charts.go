package report

import (
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
)

// Charts returns the pictures of the ranking that have something to show.
func (s stage) Charts() []*chart.Chart {
	var charts []*chart.Chart
	if len(s.openings) > 1 {
		charts = append(charts, s.nextDayChart())
	}
	if len(s.Designs) > 1 {
		charts = append(charts, s.leaderChart())
	}
	if len(s.Designs) > leaders {
		charts = append(charts, s.shapeChart())
	}
	return charts
}

func (s stage) gapAxis() chart.Axis {
	return chart.Axis{Label: "Behind the best (" + s.Unit() + ")", Zero: true}
}

// highlighted returns points as series, of which the first point stands out.
func highlighted(points []chart.Point) []chart.Series {
	return []chart.Series{
		{Colour: chart.Blue, Style: chart.Dots, Points: points[1:]},
		{Colour: chart.Orange, Style: chart.Dots, Radius: 4.5, Points: points[:1]},
	}
}

func (s stage) nextDayChart() *chart.Chart {
	var points []chart.Point
	for _, d := range s.openings {
		points = append(points, chart.Point{X: s.nextDay(d), Y: d.Gap, YError: 2 * d.GapStdErr})
	}
	return &chart.Chart{
		Title:   "The cost of another day",
		Caption: "The best design for each choice of the next day. Lower is better.",
		Alt: fmt.Sprintf("Gap to the best design against the next day. Day %s is best, and day %s comes second.",
			number.Plain(s.NextDay), number.Plain(s.nextDay(s.openings[1]))),
		X: dayAxis("Next day", s.settings.Candidates), Y: s.gapAxis(), Series: highlighted(points),
	}
}

func (s stage) leaderChart() *chart.Chart {
	var points []chart.Point
	for rank, d := range s.Leaders() {
		points = append(points, chart.Point{X: d.Gap, Y: float64(rank), XError: 2 * d.GapStdErr})
	}
	return &chart.Chart{
		Title:   "The leaders",
		Caption: "A bar that reaches zero marks a design that may be as good as the best.",
		Alt:     fmt.Sprintf("Gaps of the first %d designs, with error bars. The table of designs has the values.", len(points)),
		X:       s.gapAxis(), Y: chart.Axis{Rows: s.leaderNames()}, Series: highlighted(points),
	}
}

// leaderNames names the leaders by their days to come, or by rank where those do not fit
// or do not tell them apart.
func (s stage) leaderNames() []string {
	var byDays, byRank []string
	fits := true
	for rank, d := range s.Leaders() {
		name := strings.Join(dayTexts(d.Days[len(s.Scanned):]), " ")
		fits = fits && len(name) <= chart.RowRunes && len(d.Sensors)+len(d.Route) == 0
		byDays, byRank = append(byDays, name), append(byRank, fmt.Sprint("Rank ", rank+1))
	}
	if fits {
		return byDays
	}
	return byRank
}

func (s stage) shapeChart() *chart.Chart {
	gaps := chart.Series{Colour: chart.Blue, Style: chart.Line}
	for _, rank := range spread(len(s.Designs), 300) {
		gaps.Add(float64(rank+1), s.Designs[rank].Gap)
	}
	middle, last := s.Designs[len(s.Designs)/2], s.Designs[len(s.Designs)-1]
	summary := fmt.Sprintf("The median design trails by %s, and the last by %s.", number.Short(middle.Gap), number.Short(last.Gap))
	return &chart.Chart{
		Title: "All " + counted(len(s.Designs), "design"), Caption: summary, Alt: "Gap to the best design against rank. " + summary,
		X: chart.Axis{Label: "Rank", Whole: true}, Y: s.gapAxis(),
		Series: []chart.Series{gaps, {Colour: chart.Orange, Style: chart.Dots, Radius: 4.5, Points: gaps.Points[:1]}},
	}
}
