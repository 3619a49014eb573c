// Package report writes results as self-contained HTML pages, and rankings as CSV.
package report

import (
	"html/template"
	"io"

	"github.com/sboed/sboed/internal/result"
)

// WritePlan writes the page of plan.
func WritePlan(w io.Writer, plan *result.Plan, fields *result.Fields) error {
	return heading(w, plan.Record)
}

// WriteRun writes the page of run.
func WriteRun(w io.Writer, run *result.Run, fields *result.Fields) error {
	return heading(w, run.Record)
}

// WriteComparison writes the page of compare.
func WriteComparison(w io.Writer, comparison *result.Comparison) error {
	return heading(w, comparison.Record)
}

// WritePolicies writes the page of policies.
func WritePolicies(w io.Writer, policies *result.Policies) error { return heading(w, policies.Record) }

func heading(w io.Writer, record result.Record) error {
	return template.Must(template.New("").Parse("<!doctype html><title>sboed {{.Command}}</title>\n")).Execute(w, record)
}
