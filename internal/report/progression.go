package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
)

// progression shows the chance of progression through time.
type progression struct {
	*advice.Teller
	planned []float64
}

// Progression is nil if the forecast has none.
func (s subject) Progression() *progression {
	if teller := advice.Of(s.Outlook, s.Record); teller != nil {
		return &progression{teller, s.planned}
	}
	return nil
}

// landmark is a day worth naming on the curve.
type landmark struct {
	Day          float64
	Chance, Note string
	Due          bool
}

// Landmarks lists them by day.
func (p progression) Landmarks() (marks []landmark) {
	add := func(day *float64, note string) {
		if day == nil {
			return
		}
		whole := p.Whole(*day)
		if at := slices.IndexFunc(marks, func(m landmark) bool { return m.Day == whole }); at >= 0 {
			marks[at].Note += "; " + note
			return
		}
		marks = append(marks, landmark{whole, advice.Chance(p.By(whole)), note, day == p.DueDay})
	}
	if !p.Passed {
		add(p.DueDay, "last day within the risk")
		add(p.MedianDay, "as likely as not")
	}
	for _, i := range spread(len(p.planned), forecastDays) {
		add(&p.planned[i], "planned scan")
	}
	if p.Later != nil && !p.Passed {
		add(&p.Later.Day, advice.Span(p.Later.Day-*p.DueDay)+" overdue")
	}
	add(&p.Days[len(p.Days)-1], "end of the forecast")
	slices.SortFunc(marks, func(a, b landmark) int { return cmp.Compare(a.Day, b.Day) })
	return marks
}

// Curve shows the chance by each day, until little is left to happen.
func (p progression) Curve() *chart.Chart {
	start, end := p.Days[0], p.Days[len(p.Days)-1]
	if marks := p.Landmarks(); p.HighDay != nil && len(marks) > 1 {
		end = min(end, start+1.2*(max(*p.HighDay, marks[len(marks)-2].Day)-start))
	}
	line := chart.Series{Name: "chance", Colour: chart.Blue, Style: chart.Line}
	for _, i := range spread(len(p.Days), 400) {
		if p.Days[i] <= end {
			line.Add(p.Days[i], 100*p.Probability[i])
		}
	}
	limit := chart.Series{Name: "accepted risk, " + number.Percent(p.Risk), Colour: chart.Orange, Style: chart.Dashes}
	due, planned := chart.Series{Name: "scan by", Colour: chart.Orange, Style: chart.Dots, Radius: 6}, plannedMarks()
	if p.Risk > 0 {
		limit.Points = []chart.Point{{X: start, Y: 100 * p.Risk}, {X: end, Y: 100 * p.Risk}}
	}
	if p.DueDay != nil && !p.Passed {
		due.Add(*p.DueDay, 100*p.By(*p.DueDay))
	}
	for _, day := range p.planned {
		planned.Add(day, 100*p.By(day))
	}
	return &chart.Chart{
		Class: "broad", Alt: fmt.Sprintf("The chance of progression by each day. %s.", p.Headline()),
		X: timeAxis(p.Record, p.Days), Y: chart.Axis{Label: "Chance of progression (%)", Zero: true, Reach: 100},
		Series: []chart.Series{limit, line, due, planned},
	}
}

// tiles give the figures behind the answer.
func (p progression) tiles() (tiles []tile) {
	if p.Now != nil {
		tiles = append(tiles, tile{p.Amount(*p.Now), p.Noun() + " on " + advice.When(p.Record, p.Days[0]) + ", by the model"})
	}
	tiles = append(tiles, tile{p.Amount(p.Limit), "the limit, beyond which it counts as progression"})
	if p.MedianDay != nil && !p.Passed {
		tiles = append(tiles, tile{advice.When(p.Record, p.Whole(*p.MedianDay)), "when progression is as likely as not"})
	}
	if len(p.planned) > 0 {
		tiles = append(tiles, tile{advice.When(p.Record, p.planned[0]), "the next scan of the plan, when the chance is " + advice.Chance(p.By(p.planned[0]))})
	}
	return tiles
}
