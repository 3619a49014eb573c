package text

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/result"
)

// Plan gives the next day, what the scans are worth, and the leading designs.
func Plan(p *result.Plan) string {
	const shown = 10
	text := fmt.Sprintf("Scan next on %s.\n", p.DayName(p.NextDay))
	switch {
	case p.Fit != nil && !p.Fit.Converged:
		text = fmt.Sprintf("The fit did not converge, so %s is only a guess at the next scan.\n", p.DayName(p.NextDay))
	case p.Fit != nil && p.Fit.Poor:
		text += "The model fits the scans poorly, so take this with care; see the warnings.\n"
	}
	text += "\n" + worth(p) + "\n" + stage(p.Stage, p.Exact(), shown)
	if p.Fit != nil {
		text += unknowns(p.Fit.Scalars, p.Fit.FrontSpeeds)
	}
	if p.Forecast != nil {
		text += checks(p.Forecast.Checks)
	}
	return text + discretisation(p.Discretisation)
}

func worth(p *result.Plan) string {
	rows := [][]string{{"scans", "days", "adds (nats)"}, {"in hand", days(p.Scanned), fmt.Sprintf("%.2f", p.GainSoFar)}}
	if p.Goal != nil {
		rows[0] = append(rows[0], fmt.Sprintf("90%% interval of %s%s", names([]string{p.Goal.Quantity}), p.Goal.When()))
		rows[1] = append(rows[1], fmt.Sprintf("%.3g wide", p.Goal.Width.Value))
	}
	for _, option := range p.Options() {
		row := []string{option.Name, days(option.Days[len(p.Scanned):]), plusMinus(option.Added, option.AddedStdErr)}
		if option.GoalWidth != nil {
			row = append(row, fmt.Sprintf("%.3g wide", option.GoalWidth.Value))
		}
		rows = append(rows, row)
	}
	return table(rows...)
}

// Run gives the design and how each stage led to it.
func Run(r *result.Run) string {
	const shown = 5
	text := ""
	for _, s := range r.Stages {
		text += fmt.Sprintf("Scan %d: day %s\n", len(s.Scanned)+1, number(s.NextDay)) + stage(s, r.Exact(), shown) + "\n"
	}
	text += fmt.Sprintf("Static design:   days %s\nAdaptive design: days %s\n", days(r.StaticDesign), days(r.Design))
	if len(r.Sensors) > 0 {
		text += fmt.Sprintf("Sensors:         %s\n", names(r.Sensors))
	}
	return text + fmt.Sprintf("Realised gain:   %.2f nats\n", r.RealisedGain) + discretisation(r.Discretisation)
}

// column is part of a ranking if present.
type column struct {
	title   string
	present bool
	cell    func(result.Design) string
}

func stage(s result.Stage, exact result.Exact, shown int) string {
	best, gap := s.Designs[0], "gap to best"
	if best.GoalWidth != nil {
		gap += " (variance)"
	}
	columns := slices.DeleteFunc([]column{
		{"days", true, func(d result.Design) string { return days(d.Days) }},
		{"cEIG (nats)", true, func(d result.Design) string { return plusMinus(d.CEIG, d.StdErr) }},
		{"added", len(s.Scanned) > 0, func(d result.Design) string { return plusMinus(d.Added, d.AddedStdErr) }},
		{"goal's interval", best.GoalWidth != nil, func(d result.Design) string { return mean(*d.GoalWidth) }},
		{"variance", best.Variance != nil, func(d result.Design) string { return mean(*d.Variance) }},
		{gap, true, func(d result.Design) string { return plusMinus(d.Gap, d.GapStdErr) }},
		{"Laplace error", best.LaplaceError != nil, func(d result.Design) string { return mean(*d.LaplaceError) }},
		{"effective samples", best.LaplaceError != nil, func(d result.Design) string { return fmt.Sprintf("%.0f", d.EffectiveSamples) }},
		{"sensors", len(best.Sensors) > 0, func(d result.Design) string { return names(d.Sensors) }},
	}, func(c column) bool { return !c.present })

	rows := [][]string{{"rank"}}
	for rank := range min(shown, len(s.Designs)) {
		rows = append(rows, []string{strconv.Itoa(rank + 1)})
	}
	for _, c := range columns {
		rows[0] = append(rows[0], c.title)
		for i := range rows[1:] {
			rows[i+1] = append(rows[i+1], c.cell(s.Designs[i]))
		}
	}
	text := table(rows...) + fmt.Sprintf("  Designs scored: %d (%s).\n", len(s.Designs), solves(s.Solves))
	if !s.Separated {
		text += "  The winner is not separated from every rival; more --samples may tell them apart.\n"
	}
	if s.Verified != nil {
		text += "\n" + verification(s.Verified, exact)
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
