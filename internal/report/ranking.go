package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
)

var rankingHeader = []string{
	"stage", "rank", "days", "sensors", "samples", "ceig", "stderr", "gap", "gap_stderr",
	"variance", "variance_stderr", "laplace_error", "laplace_error_stderr", "effective_sample_size",
	"added", "added_stderr", "goal_width", "goal_width_stderr", "risk", "expected_delay", "expected_delay_stderr",
	"route", "ceig_lower", "ceig_upper",
}

// WriteRanking writes CSV with a row for each design of each stage, both counted
// from 1. Days are separated by spaces, sensors by semicolons and the scans of a route by
// " > ". A column that does not apply is empty.
func WriteRanking(w io.Writer, stages []result.Stage) error {
	out := csv.NewWriter(w)
	if err := out.Write(rankingHeader); err != nil {
		return err
	}
	for s, stage := range stages {
		for rank, design := range stage.Designs {
			if err := out.Write(append(rankingRow(s+1, rank+1, design), routeAndBounds(design)...)); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

func rankingRow(stage, rank int, d result.Design) []string {
	days := make([]string, len(d.Days))
	for i, day := range d.Days {
		days[i] = exact(day)
	}
	row := append(make([]string, 0, len(rankingHeader)),
		strconv.Itoa(stage), strconv.Itoa(rank), strings.Join(days, " "), sensorList(d.Sensors),
		strconv.Itoa(d.Samples), exact(d.CEIG), exact(d.StdErr), exact(d.Gap), exact(d.GapStdErr))
	row = appendMean(appendMean(row, d.Variance), d.LaplaceError)
	effective := ""
	if d.LaplaceError != nil || d.Bounds != nil {
		effective = exact(d.EffectiveSamples)
	}
	row = appendMean(append(row, effective, exact(d.Added), exact(d.AddedStdErr)), d.GoalWidth)
	if d.Catch == nil {
		return append(row, "", "", "")
	}
	if d.Samples == 0 { // a rival by delay
		for _, name := range []string{"ceig", "stderr", "added", "added_stderr"} {
			row[slices.Index(rankingHeader, name)] = ""
		}
	}
	return append(row, exact(d.Risk), exact(d.ExpectedDelay), exact(d.DelayStdErr))
}

func sensorList(names []string) string { return strings.Join(each.Map(names, inert), ";") }

func routeAndBounds(d result.Design) []string {
	route := strings.Join(each.Map(d.Route, sensorList), " > ")
	if d.Bounds == nil {
		return []string{route, "", ""}
	}
	return []string{route, exact(d.Bounds.Lower.Value), exact(d.Bounds.Upper.Value)}
}

func appendMean(row []string, mean *result.Mean) []string {
	if mean == nil {
		return append(row, "", "")
	}
	return append(row, exact(mean.Value), exact(mean.StdErr))
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// formulaStart finds where a spreadsheet could start a formula: at the start of
// a cell, or after what some locales take for the end of one.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\s"]*[=+\-@＝＋－＠])`)

// inert puts an apostrophe before anything that a spreadsheet would evaluate.
func inert(name string) string { return formulaStart.ReplaceAllString(name, "$1'$2") }
