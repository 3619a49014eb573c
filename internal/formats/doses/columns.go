package doses

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

// columns holds positions in a table, or -1, and the units in its headings.
type columns struct {
	day, clock, dose, unit, drug int

	dayUnit  float64 // in days
	doseUnit string
}

var (
	dateHeadings   = []string{"date", "datetime", "date_time", "timestamp", "treatment_date"}
	dayHeadings    = []string{"day", "days", "time", "t"}
	doseHeadings   = []string{"dose", "doses", "amount", "dosage", "dose_per_fraction"}
	courseHeadings = []string{"fractions", "n_fractions", "end", "end_date", "duration"}
	dayUnits       = map[string]float64{"": 1, "d": 1, "day": 1, "days": 1, "h": 1.0 / 24, "hours": 1.0 / 24, "weeks": 7}
	bracketed      = regexp.MustCompile(`[(\[]\s*(.*?)\s*[)\]]$`)
)

func findColumns(t *table.Table, dated bool) (columns, error) {
	if t.Header == nil {
		if t.Width() != 2 && (t.Width() != 3 || table.IsNumber(t.Rows[0].Cells[2])) {
			return columns{}, fmt.Errorf("its %d columns are ambiguous without a header; add one from day or date, dose and unit", t.Width())
		}
		t.Header = []string{"day", "dose", "unit"}[:t.Width()]
	}
	c := columns{clock: -1, unit: t.Column("unit", "units", "dose_unit", "dose_units"), drug: t.Column("drug", "agent", "treatment"), dayUnit: 1}
	c.dose, c.doseUnit = withUnit(t, doseHeadings, c.unit)
	day, dayUnit := withUnit(t, dayHeadings, -1)
	if c.day = t.Column(dateHeadings...); c.day < 0 || !dated && day >= 0 && table.IsNumber(t.Rows[0].Cells[day]) {
		if c.day, c.dayUnit = day, dayUnits[strings.ToLower(dayUnit)]; c.dayUnit == 0 && table.IsNumber(t.Rows[0].Cells[day]) {
			return c, fmt.Errorf("the unit %.40q of column %d is unknown; times are in days, hours or weeks", dayUnit, day+1)
		}
	}
	if c.day < 0 || c.dose < 0 {
		return c, explainHeader(t)
	}
	if clock := t.Column("time"); clock >= 0 && t.Column(dateHeadings...) == c.day && !table.IsNumber(t.Rows[0].Cells[clock]) {
		c.clock = clock
	}
	return c, c.checkOthers(t, day)
}

// explainHeader says why a table lacks its columns. A dated row without a number is taken for a header.
func explainHeader(t *table.Table) error {
	isDate := func(cell string) bool {
		_, err := calendar.Parse(cell)
		return !errors.Is(err, calendar.ErrNoDate)
	}
	last := t.Preamble[len(t.Preamble)-1]
	if slices.ContainsFunc(last.Cells, isDate) {
		return fmt.Errorf("line %d: %.40q needs its dose as a plain number, with no unit and no thousands separator", last.Line, last.Cells)
	}
	return fmt.Errorf("doses need the columns day or date, and dose, but line %d was read as the header %.40q", last.Line, last.Cells)
}

// checkOthers warns of the columns that are not read, and refuses a table of whole courses.
func (c columns) checkOthers(t *table.Table, day int) error {
	if course := t.Column(courseHeadings...); course >= 0 && slices.ContainsFunc(t.Rows, func(row table.Row) bool { return row.Cells[course] != "1" }) {
		return fmt.Errorf("column %q describes a course of several doses; write a row for each", t.Header[course])
	}
	for column, heading := range t.Header {
		if heading != "" && !slices.Contains([]int{c.day, day, c.clock, c.dose, c.unit, c.drug}, column) {
			t.Warnings = append(t.Warnings, fmt.Sprintf("column %q is ignored; the known ones are day, date, time, dose, unit and drug", heading))
		}
	}
	return nil
}

// withUnit finds a column other than skipped, and its unit: in "dose (Gy)", in
// "dose_Gy", or in brackets under the heading.
func withUnit(t *table.Table, headings []string, skipped int) (column int, unit string) {
	if column = t.Column(headings...); column >= 0 {
		for _, row := range t.Preamble {
			if len(row.Cells) <= column {
				continue
			}
			name := table.Normalize(row.Cells[column])
			if words := bracketed.FindStringSubmatch(row.Cells[column]); words != nil && (name == "" || name == t.Header[column]) {
				unit = words[1]
			}
		}
		return column, unit
	}
	for column, heading := range t.Header {
		if name, unit, _ := strings.Cut(heading, "_"); column != skipped && slices.Contains(headings, name) {
			return column, strings.ReplaceAll(strings.TrimPrefix(unit, "in_"), "_", "/")
		}
	}
	return -1, ""
}
