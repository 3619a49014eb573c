package doses

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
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
	if err := checkThousands(rows, c.dose); err != nil && bytes.ContainsRune(data, ';') {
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

var thousands, hundreds = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`), regexp.MustCompile(`^\d{3}$`)

// checkThousands refuses doses such as 1.400 and 750, which is how those who
// separate cells by semicolons may write 1400 and 750.
func checkThousands(rows []table.Row, column int) error {
	doubtful := slices.IndexFunc(rows, func(row table.Row) bool { return thousands.MatchString(row.Cells[column]) })
	if doubtful < 0 || !slices.ContainsFunc(rows, func(row table.Row) bool { return hundreds.MatchString(row.Cells[column]) }) {
		return nil
	}
	return fmt.Errorf("line %d: the point in %s is ambiguous, since it may mark decimals or thousands; write no thousands separator",
		rows[doubtful].Line, rows[doubtful].Cells[column])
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
	if number *= c.dayUnit; number >= firstSerial && !math.IsInf(number, 0) {
		return 0, fmt.Errorf("%s looks like a spreadsheet's number for a date, which is ambiguous; format the column as dates", text)
	}
	return order.Day(strconv.FormatFloat(number, 'g', -1, 64), o.Start)
}
