package report

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// rankedStages is how many stages of a run show their ranking, to bound the page.
const rankedStages = 8

type planPage struct {
	frame
	Stage    stage
	Options  []result.Option
	Subject  subject
	Timeline *chart.Chart
	Pictures *pictures
	Route    *route
}

func newPlanPage(plan *result.Plan, fields *result.Fields) planPage {
	s := newStage(plan.Stage, plan.Record)
	line := newTimeline(plan.Settings.Candidates)
	line.addStage("Plan", plan.Stage)
	if fields != nil {
		for _, belief := range fields.Beliefs {
			if belief.Name == "uniform" {
				line.addAlternative("Uniform", belief.Days)
			}
		}
	}
	pictures := newPictures(fields, plan.Best, plan.Scanned, plan.Record)
	page := planPage{
		frame: frame{
			Headline: "Scan next on " + plan.DayName(plan.NextDay),
			Lead:     append([]string{s.advice()}, s.Verdict()...),
			Sensors:  plan.Sensors,
			Tiles:    s.tiles(),
			Cautions: s.cautions(""),
			Record:   plan.Record,
		},
		Stage: s, Timeline: line.chart(plan.Record), Pictures: pictures, Options: plan.Options(),
		Route:   newRoute(plan.Best, plan.Route, len(plan.Scanned), fields),
		Subject: subject{Fit: plan.Fit, Outlook: plan.Forecast, Pictures: pictures, Record: plan.Record, planned: plan.Best[len(plan.Scanned):]},
	}
	if p := page.Subject.Progression(); p != nil {
		headline, reasons := p.Plan(plan.Stage)
		page.Headline, page.Lead, page.Reasons, page.Tiles = headline, reasons[0], reasons[1:], p.tiles()
	}
	page.doubt(plan.Fit, plan.DayName(plan.NextDay)+" is only a guess")
	page.Discretisation = plan.Discretisation
	return page
}

type runPage struct {
	frame
	Stages   []stage
	Subject  subject
	Timeline *chart.Chart
	Pictures *pictures
	Route    *route
}

// Coming returns the days of a design that are not yet scanned.
func (p planPage) Coming(days []float64) []float64 { return days[len(p.Stage.Scanned):] }

// Ranked returns the stages whose ranking is shown.
func (p runPage) Ranked() []stage { return p.Stages[:min(len(p.Stages), rankedStages)] }

func newRunPage(run *result.Run, fields *result.Fields) runPage {
	page := runPage{
		frame:    frame{Sensors: run.Sensors, Record: run.Record, Discretisation: run.Discretisation},
		Subject:  subject{Fit: &result.Fit{Scalars: run.Scalars, Sampler: run.Sampler}},
		Pictures: newPictures(fields, run.Design, run.Design, run.Record),
		Route:    newRoute(run.Design, run.Route, len(run.Stages[0].Scanned), fields),
	}
	line := newTimeline(run.Settings.Candidates)
	for i, raw := range run.Stages {
		s, name := newStage(raw, run.Record), fmt.Sprint("Stage ", i+1)
		page.Stages = append(page.Stages, s)
		page.Cautions = append(page.Cautions, s.cautions(name+": ")...)
		line.addStage(name, raw)
	}
	line.addAlternative("Static", run.StaticDesign)
	line.addAlternative("Uniform", run.UniformDesign)
	page.Timeline = line.chart(run.Record)

	first := page.Stages[0]
	page.Headline = "Scan on " + run.DayName(first.NextDay)
	if rest := run.Design[len(first.Scanned)+1:]; len(rest) > 0 {
		page.Headline = fmt.Sprintf("Scan first on %s, then on %s", run.DayName(first.NextDay), dayBrief(rest))
	}
	page.Lead = slices.Concat([]string{adaptation(run), "At the first stage, " + first.margin()}, first.dayVerdict())
	page.Tiles = append([]tile{{fmt.Sprintf("%.2f", run.RealisedGain), "nats gained from this subject’s scans"}}, first.tiles()[:2]...)
	page.Tiles[1].Label += " from " + counted(len(first.Best)-len(first.Scanned), "scan") + ", at the outset"
	page.Tiles = append(page.Tiles, tile{number.Count(page.gains()), "information gains computed in " + counted(len(run.Stages), "stage")})
	return page
}

func (p runPage) gains() int {
	total := 0
	for _, s := range p.Stages {
		total += s.InformationGains
	}
	return total
}

// adaptation says whether the subject's scans changed the plan.
func adaptation(run *result.Run) string {
	if slices.Equal(run.Design, run.StaticDesign) {
		return "For this simulated subject, these are also the days of the static design, chosen before any scan."
	}
	return "These days suit one simulated subject. The static design, chosen before any scan, has " + dayPhrase(run.StaticDesign) + "."
}
