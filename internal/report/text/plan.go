package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/result"
)

// Plan gives the next day, what the scans are worth, and the leading designs.
func Plan(p *result.Plan) string {
	const shown = 10
	text, reasons := fmt.Sprintf("Scan next on %s.\n", p.DayName(p.NextDay)), ""
	if teller := advice.Of(p.Forecast, p.Record); teller != nil {
		headline, paragraphs := teller.Plan(p.Stage)
		text, reasons = headline+".\n", strings.Join(each.Map(paragraphs, func(sentences []string) string { return paragraph(sentences...) }), "\n")
	}
	if unsettled := advice.Unsettled(p.Fit); unsettled != "" {
		if reasons != "" {
			reasons = text + reasons
		}
		text = fmt.Sprintf("%s, so %s is only a guess at the next scan.\n", unsettled, p.DayName(p.NextDay))
	}
	if p.Route != nil {
		text += fmt.Sprintf("Read %s.\n", names(p.Sensors))
	}
	text += paragraph(advice.Doubts(p.Fit)...) + reasons + "\n" + worth(p) + "\n" + stage(p.Stage, p.Record, shown)
	if p.Fit != nil {
		text += unknowns(p.Fit.Scalars, p.Fit.FrontSpeeds) + modes(p.Fit) + sampling(p.Fit)
	}
	if p.Forecast != nil {
		text += checks(p.Forecast.Checks)
	}
	return text + discretisation(p.Discretisation) + ownSurrogate(p.Record) + choice(p.Record)
}

func ownSurrogate(r result.Record) string {
	if r.Surrogate == nil {
		return ""
	}
	return "\n" + paragraph(advice.Surrogate(r.Surrogate)...)
}

func worth(p *result.Plan) string {
	goal, options := "", p.Options()
	if p.Goal != nil {
		goal = fmt.Sprintf("90%% interval of %s%s", names([]string{p.Goal.Quantity}), p.Goal.When())
	}
	labels, designs := []string{"scans"}, []result.Design{}
	for _, option := range options {
		option.Days = option.Days[len(p.Scanned):]
		labels, designs = append(labels, option.Name), append(designs, option.Design)
	}
	watched := designs[0].Catch != nil
	rows := tabulate(labels, designs, []column{
		{"days", true, func(d result.Design) string { return days(d.Days) }},
		{"adds (nats)", !p.Settings.ByDelay(), func(d result.Design) string { return plusMinus(d.Added, d.AddedStdErr) }},
		{goal, p.Goal != nil, func(d result.Design) string { return fmt.Sprintf("%.3g wide", d.GoalWidth.Value) }},
		{"risk at each", watched, func(d result.Design) string { return strings.Join(each.Map(d.Risks, advice.Chance), ", ") }},
		{"expected delay", watched, func(d result.Design) string { return advice.Span(d.ExpectedDelay) }},
	})
	note := ""
	if watched {
		note = "  A delay lasts from progression to the scan that finds it, or else to the end of the forecast.\n"
	}
	if p.Settings.ByDelay() {
		return table(rows...) + note
	}
	inHand := []string{"in hand", days(p.Scanned), fmt.Sprintf("%.2f", p.GainSoFar)}
	if p.Goal != nil {
		inHand = append(inHand, fmt.Sprintf("%.3g wide", p.Goal.Width.Value))
	}
	if watched {
		inHand = append(inHand, "", "")
	}
	return table(slices.Insert(rows, 1, inHand)...) + note
}

// Run gives the design and how each stage led to it.
func Run(r *result.Run) string {
	const shown = 5
	text := ""
	for _, s := range r.Stages {
		text += fmt.Sprintf("Scan %d: day %s\n", len(s.Scanned)+1, number(s.NextDay)) + stage(s, r.Record, shown) + "\n"
	}
	text += fmt.Sprintf("Static design:   days %s\nAdaptive design: days %s\n", days(r.StaticDesign), days(r.Design))
	if len(r.Sensors) > 0 {
		text += fmt.Sprintf("Sensors:         %s\n", names(r.Sensors))
	}
	if r.Route != nil {
		text += fmt.Sprintf("Route:           %s\n", route(r.Route))
	}
	return text + fmt.Sprintf("Realised gain:   %.2f nats\n", r.RealisedGain) + paragraph(advice.Sampling(r.Sampler)...) + discretisation(r.Discretisation) + choice(r.Record)
}

// column is part of a ranking if present.
type column struct {
	title   string
	present bool
	cell    func(result.Design) string
}

// tabulate returns a row for each label: the header, and then those of the designs.
func tabulate(labels []string, designs []result.Design, columns []column) [][]string {
	rows := each.Map(labels, func(label string) []string { return []string{label} })
	for _, c := range slices.DeleteFunc(columns, func(c column) bool { return !c.present }) {
		rows[0] = append(rows[0], c.title)
		for i := range rows[1:] {
			rows[i+1] = append(rows[i+1], c.cell(designs[i]))
		}
	}
	return rows
}

func stage(s result.Stage, r result.Record, shown int) string {
	best, gap, gains := s.Designs[0], "gap to best", !r.Settings.ByDelay()
	if best.GoalWidth != nil {
		gap += " (variance)"
	}
	ranks := []string{"rank"}
	for rank := range min(shown, len(s.Designs)) {
		ranks = append(ranks, strconv.Itoa(rank+1))
	}
	rows := tabulate(ranks, s.Designs, []column{
		{"days", true, func(d result.Design) string { return days(d.Days) }},
		{"cEIG (nats)", gains, func(d result.Design) string { return plusMinus(d.CEIG, d.StdErr) }},
		{"bounds", best.Bounds != nil, func(d result.Design) string { return d.Bounds.Text() }},
		{"added", gains && len(s.Scanned) > 0, func(d result.Design) string { return plusMinus(d.Added, d.AddedStdErr) }},
		{"goal's interval", best.GoalWidth != nil, func(d result.Design) string { return mean(*d.GoalWidth) }},
		{"variance", best.Variance != nil, func(d result.Design) string { return mean(*d.Variance) }},
		{"risk", best.Catch != nil, func(d result.Design) string { return advice.Chance(d.Risk) }},
		{"delay (days)", best.Catch != nil, func(d result.Design) string { return plusMinus(d.ExpectedDelay, d.DelayStdErr) }},
		{gap, true, func(d result.Design) string { return plusMinus(d.Gap, d.GapStdErr) }},
		{"Laplace error", gains && best.LaplaceError != nil, func(d result.Design) string { return mean(*d.LaplaceError) }},
		{"effective samples", gains && best.LaplaceError != nil, func(d result.Design) string { return fmt.Sprintf("%.0f", d.EffectiveSamples) }},
		{"sensors", len(best.Sensors) > 0, func(d result.Design) string { return names(d.Sensors) }},
		{"route", best.Route != nil, func(d result.Design) string { return route(d.Route[len(s.Scanned):]) }},
	})
	text := table(rows...) + fmt.Sprintf("  Designs scored: %d (%s).\n", len(s.Designs), solves(s.Solves))
	if !s.Separated {
		text += "  The winner is not separated from every rival; more --" + r.Settings.Sampled() + " may tell them apart.\n"
	}
	if s.Verified != nil {
		text += "\n" + verification(s.Verified, r.Exact())
	}
	return text
}

func verification(v *result.Verification, exact result.Exact) string {
	rows := [][]string{{"days", string(exact) + " − surrogate", "corrected cEIG", "corrected gap"}}
	for _, d := range v.Designs {
		rows = append(rows, []string{days(d.Days), mean(d.Correction), plusMinus(d.CEIG, d.StdErr), plusMinus(d.Gap, d.GapStdErr)})
	}
	return fmt.Sprintf("  Verified by %s on %d samples (%s):\n", exact, v.Designs[0].Samples, solves(v.Solves)) + table(rows...)
}

func route(stops [][]string) string { return strings.Join(each.Map(stops, names), " → ") }

// choice says which settings were left open, and why they are what they are.
func choice(r result.Record) string {
	if r.Choice == "" {
		return ""
	}
	return "\n" + paragraph(r.Choice)
}
