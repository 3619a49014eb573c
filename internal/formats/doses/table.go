package doses

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

// Table says how to read a CSV file with a row for each dose.
type Table struct {
	Start *calendar.Date // nil if the study has none
	Drug  string         // whose rows to take, if a column names several drugs
}

// Parse returns the doses in the file's order and units.
func (o Table) Parse(data []byte) (doses []Dose, warnings []string, err error) {
	t, err := table.Parse(data)
	if err != nil {
		return nil, nil, err
	}
	c, err := findColumns(t, o.Start != nil)
	if err != nil {
		return nil, nil, err
	}
	rows, err := o.choose(t.Rows, c.drug)
	if err != nil {
		return nil, nil, err
	}
	var times []string
	for _, row := range t.Rows {
		times = append(times, row.Cells[c.day])
	}
	order := calendar.OrderOf(times)
	for _, row := range rows {
		dose := Dose{Unit: cmp.Or(cell(row, c.unit), c.doseUnit), Place: fmt.Sprint("line ", row.Line)}
		if dose.Day, err = o.day(row, c, order); err != nil {
			return nil, nil, fmt.Errorf("line %d, column %d: %w", row.Line, c.day+1, err)
		}
		if dose.Amount, err = row.Finite(c.dose); err != nil {
			return nil, nil, err
		}
		doses = append(doses, dose)
	}
	return doses, t.Warnings, nil
}

func cell(row table.Row, column int) string {
	if column < 0 {
		return ""
	}
	return row.Cells[column]
}

// choose returns the rows of the drug.
func (o Table) choose(rows []table.Row, column int) ([]table.Row, error) {
	byName := map[string][]table.Row{}
	var names []string
	for _, row := range rows {
		name := table.Normalize(cell(row, column))
		if byName[name] = append(byName[name], row); len(byName[name]) == 1 {
			names = append(names, name)
		}
	}
	if len(names) == 1 {
		return rows, nil
	}
	if unnamed := byName[""]; unnamed != nil {
		return nil, fmt.Errorf("line %d: column %d names no treatment, where other rows do", unnamed[0].Line, column+1)
	}
	if rows = byName[table.Normalize(o.Drug)]; rows == nil {
		return nil, fmt.Errorf("column %d names the treatments %.40q, and none is %q", column+1, names, o.Drug)
	}
	return rows, nil
}

// firstSerial is 1927 in a spreadsheet's count of days, and 27 years in a study.
const firstSerial = 10_000

func (o Table) day(row table.Row, c columns, order calendar.Order) (float64, error) {
	text := strings.TrimSpace(row.Cells[c.day] + " " + cell(row, c.clock))
	if _, err := calendar.Parse(text); !errors.Is(err, calendar.ErrNoDate) || !table.IsNumber(text) {
		return order.Day(text, o.Start)
	}
	number, _ := row.Number(c.day) // it is one
	if number *= c.dayUnit; number >= firstSerial {
		return 0, fmt.Errorf("%s looks like a spreadsheet's number for a date, which is ambiguous; format the column as dates", text)
	}
	return order.Day(strconv.FormatFloat(number, 'g', -1, 64), o.Start)
}

// columns holds positions in a table, or -1, and the units in its headings.
type columns struct {
	day, clock, dose, unit, drug int

	dayUnit  float64 // in days
	doseUnit string
}

var (
	dateHeadings = []string{"date", "datetime", "date_time", "timestamp", "treatment_date"}
	dayHeadings  = []string{"day", "days", "time", "t"}
	doseHeadings = []string{"dose", "doses", "amount", "dosage", "dose_per_fraction"}
	dayUnits     = map[string]float64{"": 1, "d": 1, "day": 1, "days": 1, "h": 1.0 / 24, "hours": 1.0 / 24, "weeks": 7}
	bracketed    = regexp.MustCompile(`[(\[]\s*(.*?)\s*[)\]]$`)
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
		return c, fmt.Errorf("doses need the columns day or date, and dose, but line %d was read as the header %.40q",
			t.Preamble[len(t.Preamble)-1].Line, t.Header)
	}
	if clock := t.Column("time"); clock >= 0 && t.Column(dateHeadings...) == c.day && !table.IsNumber(t.Rows[0].Cells[clock]) {
		c.clock = clock
	}
	for column, heading := range t.Header {
		if heading != "" && !slices.Contains([]int{c.day, day, c.clock, c.dose, c.unit, c.drug}, column) {
			t.Warnings = append(t.Warnings, fmt.Sprintf("column %q is ignored; the known ones are day, date, time, dose, unit and drug", heading))
		}
	}
	return c, nil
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
