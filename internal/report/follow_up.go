package report

import (
	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// leadWithFollowUp puts the scans saved before anything that the page says of gains.
func (p *policiesPage) leadWithFollowUp(r *result.Policies) {
	if p.FollowUp = r.FollowUp; p.FollowUp == nil {
		return
	}
	headline, reasons := advice.FollowUp(r)
	p.Headline, p.Lead, p.Tiles = headline, reasons, nil
	for _, fixed := range p.FollowUp.Fixed {
		p.Tiles = append(p.Tiles, tile{number.Short(fixed.Scans.Value) + " scans", advice.Every(fixed.Interval) + ", for a delay of " + advice.Span(fixed.Delay.Value)})
	}
}

// Tradeoff draws scans against delay.
func (p policiesPage) Tradeoff() *chart.Chart {
	point := func(t result.Trial) chart.Point { return chart.Point{X: t.Delay.Value, Y: t.Scans.Value} }
	byRisk, trials := chart.Series{Colour: chart.Blue, Style: chart.Joined}, p.FollowUp.ByRisk
	byRisk.Name = "by risk, from " + number.Percent(trials[0].Risk) + " on the left to " + number.Percent(trials[len(trials)-1].Risk)
	for _, t := range trials {
		byRisk.Points = append(byRisk.Points, point(t.Trial))
	}
	c := &chart.Chart{
		Class: "broad", Caption: "Lower and further left is better.", Alt: "Scans against delay. " + p.Headline + ".",
		X: chart.Axis{Label: "Mean delay (days)", Zero: true}, Y: chart.Axis{Label: "Scans for a subject", Zero: true}, Series: []chart.Series{byRisk},
	}
	colours := []chart.Colour{chart.Green, chart.Orange, chart.Purple}
	for i, t := range p.FollowUp.Fixed {
		c.Series = append(c.Series, chart.Series{
			Name: advice.Every(t.Interval), Colour: colours[i%len(colours)], Style: chart.Dots, Radius: 4.5, Points: []chart.Point{point(t.Trial)},
		})
	}
	return c
}
