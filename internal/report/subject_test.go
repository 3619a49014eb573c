package report_test

import (
	"io"
	"testing"

	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/result"
)

// newForecast is fitted on day 2, and misses the later of two scans.
func newForecast(name string) *result.Forecast {
	f := &result.Forecast{Record: newRecord("forecast", 10, 4)}
	f.Start, f.Days, f.Draws, f.Threshold, f.InitialSize = "2025-03-03", daysUpTo(10), 256, 0.1, 4
	for _, day := range f.Days {
		f.Size, f.Volume = append(f.Size, result.Band{Mean: 5 * day, Low: 4 * day, High: 7 * day}), append(f.Volume, result.Band{Mean: 9 * day, Low: 8 * day, High: 10 * day})
	}
	f.Treatments = []result.Treatment{{Name: "radiotherapy", Days: []float64{2, 3, 4}}, {Name: name, Days: []float64{-1, 6, 7, 30}}}
	seen := func(day, size float64) result.Agreement {
		return result.Agreement{Day: day, Error: 0.25, Dice: new(0.9), Size: &size}
	}
	for _, scan := range []result.Agreement{seen(5, 26), seen(9, 70)} {
		band := f.Size[int(scan.Day)-1]
		f.Checks = append(f.Checks, result.Check{
			Agreement: scan, UnchangedError: new(0.6), UnchangedDice: new(0.5), UnchangedSize: new(11.0), Expected: &band, Inside: *scan.Size < band.High,
		})
	}
	f.Fit = &result.Fit{
		Days: []float64{2}, InformationGain: 12.5, Eigenvalues: decay(600), Converged: true, Misfit: 1.02, ExpectedMisfit: 1, Scans: []result.Agreement{seen(2, 11)},
		Scalars: map[string]result.Scalar{
			"regions." + name + ".log_diffusion": {Value: -2, Mean: -2, Std: 0.1, Low: -2.2, High: -1.8, PriorMean: -1, PriorStd: 1},
			"tumour.growth_shift":                {Value: 0.5, Mean: 0.5, Std: 0.25, High: 1, PriorStd: 0.5},
		},
		FrontSpeeds: map[string]result.Interval{name: {Value: 0.3, Low: 0.28, High: 0.32}},
	}
	return f
}

func scannedFields(divisions ...int) *result.Fields {
	f := newFields(10, divisions...)
	f.Truth, f.Means, f.Probabilities = nil, f.Growth, f.Growth
	for _, day := range []int{2, 5, 9} {
		f.Scans = append(f.Scans, result.Scan{Day: float64(day), Fitted: day == 2, Seen: f.Growth[day], Model: f.Growth[day-1]})
	}
	return f
}

func forecastWriter(r *result.Forecast, f *result.Fields) writer {
	return func(w io.Writer) error { return report.WriteForecast(w, r, f) }
}

func inferenceWriter(r *result.Forecast, f *result.Fields) writer {
	return func(w io.Writer) error {
		return report.WriteInference(w, &result.Inference{Fit: *r.Fit, Forecast: &r.Outlook, Record: r.Record}, f)
	}
}

// goalPlan follows the scan of a forecast, and narrows the size on day 10.
func goalPlan(f *result.Forecast) *result.Plan {
	plan := newPlan(10, 3, 2)
	plan.Start, plan.GainSoFar, plan.Fit, plan.Forecast = f.Start, 1, f.Fit, &f.Outlook
	plan.Goal = &result.Goal{Quantity: "size", Day: 10, Width: result.Mean{Value: 30, StdErr: 1}}
	for i := range plan.Designs {
		d := &plan.Designs[i]
		d.Added, d.AddedStdErr, d.GoalWidth = d.CEIG-1, d.StdErr, &result.Mean{Value: 6 + d.Gap, StdErr: 0.2}
	}
	plan.Worth = &result.Worth{Next: plan.Designs[3], Fewer: plan.Designs[2], More: &plan.Designs[1]}
	return plan
}

func TestWhatSubjectsPagesSay(t *testing.T) {
	f := newForecast("gray")
	shared := []string{
		"The scans beside the model", "Day 9 2025-03-12", "regions.gray.diffusion 0.135 (0.111 to 0.165)", "front’s speed in gray 0.3 (0.28 to 0.32)",
		"25% 60% 0.9 0.5 70 11 45 (36 to 63) no", "radiotherapy", "Probability of tumour",
	}
	fields := scannedFields(8, 6)
	wantPhrases(t, forecastWriter(f, fields), append(shared, "A size of 40 to 70 on day 10 (2025-03-13)", "1 of 2 later scans inside")...)
	wantPhrases(t, inferenceWriter(f, fields), append(shared, "The model fits 1 scan", "12.50 nats gained")...)
	wantPhrases(t, planWriter(goalPlan(f), fields), append(shared, "Scan next on day 9 (2025-03-12)", "30 → 6 width", "one more", "in hand 5 March 2025 1.00 30")...)
}

func TestADoubtfulFitGetsNoConfidentHeadline(t *testing.T) {
	f := newForecast("gray")
	f.Fit.Poor = true
	wantPhrases(t, inferenceWriter(f, nil), "The model fits the scans poorly")
	wantPhrases(t, planWriter(goalPlan(f), nil), "(2025-03-12) The model fits the scans poorly")
	f.Fit.Converged = false
	for _, write := range []writer{inferenceWriter(f, nil), forecastWriter(f, nil), planWriter(goalPlan(f), nil)} {
		wantPhrases(t, write, "The fit did not converge: ", "only a guess")
	}
}
