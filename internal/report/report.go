// Package report writes results as self-contained HTML pages, and rankings as CSV.
// A page needs no script and no network, and is the same bytes for the same result.
package report

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/sboed/sboed/internal/report/internal/advice"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// WritePlan writes the page of plan. With nil fields it has no pictures.
func WritePlan(w io.Writer, plan *result.Plan, fields *result.Fields) error {
	stages := []result.Stage{plan.Stage}
	if err := errors.Join(checkStages(stages), checkFields(fields)); err != nil {
		return err
	}
	return write(w, "plan.html", newPlanPage(plan, fields))
}

// WriteRun writes the page of run. With nil fields it has no pictures.
func WriteRun(w io.Writer, run *result.Run, fields *result.Fields) error {
	if err := errors.Join(checkStages(run.Stages), checkFields(fields)); err != nil {
		return err
	}
	return write(w, "run.html", newRunPage(run, fields))
}

// WriteInference writes the page of infer.
func WriteInference(w io.Writer, inference *result.Inference, fields *result.Fields) error {
	if err := checkFields(fields); err != nil {
		return err
	}
	return write(w, "inference.html", newInferencePage(inference, fields))
}

// WriteForecast writes the page of forecast.
func WriteForecast(w io.Writer, forecast *result.Forecast, fields *result.Fields) error {
	if len(forecast.Days) == 0 {
		return errors.New("there are no days to report")
	}
	if err := checkFields(fields); err != nil {
		return err
	}
	return write(w, "forecast.html", newForecastPage(forecast, fields))
}

// WriteComparison writes the page of compare.
func WriteComparison(w io.Writer, comparison *result.Comparison) error {
	return write(w, "comparison.html", newComparisonPage(comparison))
}

// WritePolicies writes the page of policies.
func WritePolicies(w io.Writer, policies *result.Policies) error {
	if len(policies.Policies) == 0 && policies.FollowUp == nil {
		return errors.New("there are no policies to report")
	}
	return write(w, "policies.html", newPoliciesPage(policies))
}

//go:embed templates
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"count": number.Count, "short": number.Short, "plain": number.Plain, "percent": number.Percent,
		"seconds": number.Seconds, "estimate": number.Estimate, "mean": mean, "meanPercent": meanPercent,
		"counted": counted, "days": dayList, "onDays": dayPhrase, "brief": brief, "band": band, "overlap": overlap, "lower": strings.ToLower, "interval": interval,
		"checkedBy": func(exact result.Exact, designs []result.Verified) verified { return verified{exact, designs} },
		"when":      advice.When, "dates": advice.Dates, "chance": advice.Chance, "chances": chances, "span": advice.Span, "every": advice.Every, "sampling": advice.Sampling,
		"surrogate": advice.Surrogate, "ordinal": func(index int) int { return index + 1 },
	}).ParseFS(files, "templates/*"))
})

// write writes a whole page, or nothing.
func write[Page planPage | runPage | subjectPage | comparisonPage | policiesPage](w io.Writer, name string, page Page) error {
	var text bytes.Buffer
	if err := templates().ExecuteTemplate(&text, name, page); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	_, err := w.Write(bytes.ToValidUTF8(text.Bytes(), []byte("\uFFFD")))
	return err
}

func checkStages(stages []result.Stage) error {
	if len(stages) == 0 {
		return errors.New("there are no stages to report")
	}
	for i, stage := range stages {
		if len(stage.Designs) == 0 {
			return fmt.Errorf("stage %d has no designs", i+1)
		}
		for _, design := range stage.Designs {
			if len(design.Days) <= len(stage.Scanned) {
				return fmt.Errorf("stage %d: the design %v has no scan to come", i+1, design.Days)
			}
		}
	}
	return nil
}

func checkFields(f *result.Fields) error {
	if f == nil || f.Mesh == nil {
		return nil
	}
	if len(f.Growth) != len(f.Days) {
		return fmt.Errorf("there are %d states for %d days", len(f.Growth), len(f.Days))
	}
	nodal := slices.Concat([][]float64{f.MAP}, f.Growth, f.Probabilities)
	for _, scan := range f.Scans {
		nodal = append(nodal, scan.Seen, scan.Model)
		nodal = slices.Concat(nodal, scan.Outlines, scan.ModelOutlines)
	}
	if f.Truth != nil {
		nodal = append(nodal, f.Truth)
	}
	for _, belief := range f.Beliefs {
		nodal = append(nodal, belief.Deviation)
	}
	for _, field := range nodal {
		if len(field) != f.Mesh.NumNodes() {
			return fmt.Errorf("a field has %d values for %d nodes", len(field), f.Mesh.NumNodes())
		}
	}
	for _, sensor := range f.Sensors {
		if len(sensor.Position) < f.Mesh.Dim {
			return fmt.Errorf("the sensor %q has %d coordinates in %dD", sensor.Name, len(sensor.Position), f.Mesh.Dim)
		}
	}
	return nil
}
