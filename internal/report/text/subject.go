package text

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/result"
)

// Inference gives the information gain, the leading eigenvalues and the unknowns.
func Inference(r *result.Inference) string {
	const shown = 10
	outcome := "converged"
	if !r.Converged {
		outcome = "NOT converged"
	}
	rows := [][]string{
		{"scans on days", days(r.Days)},
		{"information gain", fmt.Sprintf("%.4f nats = %.4f (eigenvalues) + %.4f (MAP point)", r.InformationGain, r.EigenvalueTerm, r.MAPTerm)},
		{"eigenvalues", fmt.Sprintf("%.4g", r.Eigenvalues[:min(shown, len(r.Eigenvalues))])},
		{"MAP point", fmt.Sprintf("%s after %d Newton and %d CG iterations", outcome, r.NewtonIterations, r.CGIterations)},
	}
	if r.Pool != nil {
		rows[1][1] = fmt.Sprintf("%.2f nats, by a pool in which %.0f draws count", r.InformationGain, r.Pool.Effective)
	}
	switch overlap, outlined := r.Overlap(); {
	case r.NoiseVariance > 0:
		rows = append(rows, []string{"noise variance", fmt.Sprintf("%.2g, estimated from %s", r.NoiseVariance, r.NoiseSource.Words())})
	case r.NoiseFactor > 0:
		rows = append(rows, []string{"noise variance", fmt.Sprintf("%.2g times the first guess, estimated from %s", r.NoiseFactor, r.NoiseSource.Words())})
	case outlined:
		rows = append(rows, []string{"outlines' overlap", fmt.Sprintf("%.2f (mean Dice)", overlap)})
	default:
		rows = append(rows, []string{"misfit over noise", fmt.Sprintf("%.3f, where %.3f is expected", r.Misfit, r.ExpectedMisfit)})
	}
	if r.GrowthVarianceFactor > 0 {
		rows = append(rows, []string{"log_growth_variance", fmt.Sprintf("%.2g times the study's, estimated from the scans", r.GrowthVarianceFactor)})
	}
	text := paragraph(advice.Doubts(&r.Fit)...) + table(rows...) + unknowns(r.Scalars, r.FrontSpeeds) + modes(&r.Fit) + sampling(&r.Fit)
	if r.Forecast != nil {
		text += checks(r.Forecast.Checks)
	}
	return text + discretisation(r.Discretisation) + choice(r.Record)
}

func unknowns(scalars map[string]result.Scalar, speeds map[string]result.Interval) string {
	rows := [][]string{{"unknown", "value", "95% interval", "MAP point, as in the study"}}
	add := func(name string, i result.Interval, rest ...string) {
		rows = append(rows, append([]string{names([]string{name}), fmt.Sprintf("%.3g", i.Value), fmt.Sprintf("%.3g to %.3g", i.Low, i.High)}, rest...))
	}
	for _, key := range slices.Sorted(maps.Keys(scalars)) {
		name, natural := scalars[key].Natural(key)
		add(name, natural, plusMinus(scalars[key].Value, scalars[key].Std))
	}
	for _, region := range slices.Sorted(maps.Keys(speeds)) {
		add("regions."+region+".front_speed", speeds[region])
	}
	if len(rows) == 1 {
		return ""
	}
	if len(scalars) == 0 {
		rows[0] = rows[0][:3]
	}
	return "\n" + table(rows...)
}

// Forecast gives each day's bands, and the checks on later scans.
func Forecast(f *result.Forecast) string {
	const shownOutputs = 4
	text := "Forecast from the prior"
	if f.Fit != nil {
		text = "Forecast from the scans of days " + days(f.Fit.Days)
	}
	if teller := advice.Of(&f.Outlook, f.Record); teller != nil {
		text = teller.Headline() + ".\n" + paragraph(teller.Outlook()...) + "\n" + text
	}
	if text = paragraph(advice.Doubts(f.Fit)...) + text; advice.Unsettled(f.Fit) != "" {
		text = advice.Unsettled(f.Fit) + ", so this is only a guess.\n" + text
	}
	columns := f.Outputs[:min(len(f.Outputs), shownOutputs)]
	if f.Size != nil {
		columns = tumourColumns(&f.Outlook)
	}
	rows := [][]string{{""}}
	for _, day := range f.Days {
		rows = append(rows, []string{f.DayName(day)})
	}
	for _, column := range columns {
		rows[0] = append(rows[0], result.Unit{Name: f.OwnMeasure()}.Title(names([]string{column.Name})), "90% interval")
		for i, b := range column.Bands {
			rows[i+1] = append(rows[i+1], amount(b.Mean), span(b))
		}
	}
	return fmt.Sprintf("%s, by %d draws:\n", text, f.Draws-f.FailedDraws) + table(rows...) + checks(f.Checks) + sampling(f.Fit) + discretisation(f.Discretisation) + choice(f.Record)
}

func sampling(f *result.Fit) string {
	if f == nil || f.Sampler == nil {
		return ""
	}
	return "\n" + paragraph(advice.Sampling(f.Sampler)...)
}

func checks(all []result.Check) string {
	if len(all) == 0 {
		return ""
	}
	tables := slices.DeleteFunc([]string{densityChecks(all), outlineChecks(all)}, func(text string) bool { return text == "" })
	return "\nScans that were not fitted; in brackets, if nothing had changed since the last that was:\n" + strings.Join(tables, "\n") + captures(all)
}

// densityChecks leaves out the scans that are outlines alone.
func densityChecks(all []result.Check) string {
	if all = slices.DeleteFunc(slices.Clone(all), func(c result.Check) bool { return c.Outlines != nil && c.Size == nil }); len(all) == 0 {
		return ""
	}
	rows := [][]string{{"day", "error", "inside"}}
	if all[0].Size != nil {
		rows[0] = []string{"day", "error", "Dice", "scan's size", "90% interval", "inside"}
	}
	for _, c := range all {
		row := []string{number(c.Day), beside("%.2f", &c.Error, c.UnchangedError)}
		if c.Size != nil {
			size := amount(*c.Size)
			if c.UnchangedSize != nil {
				size += " (" + amount(*c.UnchangedSize) + ")"
			}
			row = append(row, beside("%.2f", c.Dice, c.UnchangedDice), size, span(*c.Expected))
		}
		rows = append(rows, append(row, yesOrNo(c.Inside)))
	}
	return table(rows...)
}

// amount gives four digits, or all of a larger number's whole ones.
func amount(x float64) string {
	if x >= 1e4 && x < 1e9 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}

func span(b result.Band) string { return amount(b.Low) + " to " + amount(b.High) }

func discretisation(d *result.Discretisation) string {
	if d == nil {
		return ""
	}
	text := fmt.Sprintf("\n  Time error: %.2g%% of the state", 100*d.StepState)
	if d.StepGain != 0 {
		text += fmt.Sprintf(", and %+.2f nats of the gain", d.StepGain)
	}
	if d.MeshState > 0 {
		text += fmt.Sprintf(". A mesh twice as fine moves the state by %.2g%%", 100*d.MeshState)
	}
	return text + ".\n"
}
