package doses

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

// maxLines leaves room for several treatments, and for rows of observations.
const maxLines = 5 * MaxDoses

var errNoColumns = errors.New("doses need the columns day or date, and dose")

// ParseTable reads a CSV file of doses. Start is nil if the study has none.
func ParseTable(data []byte, start *calendar.Date) (*List, []Treatment, error) {
	lines := max(bytes.Count(data, []byte("\n")), bytes.Count(data, []byte("\r")))
	if err := raw.CheckCount("lines of doses", lines, maxLines); err != nil {
		return nil, nil, err
	}
	t, err := table.Parse(data)
	if err == nil {
		err = head(t)
	}
	if err != nil {
		return nil, nil, err
	}
	l := &List{Headings: t.Headings, Rows: t.Rows, Start: start, Warnings: t.Warnings}
	treatments, err := l.Treatments()
	if errors.Is(err, errNoColumns) {
		err = explainHeader(t)
	} else if err == nil && bytes.ContainsRune(data, ';') {
		err = l.checkThousands()
	}
	return l, treatments, err
}

// head finds the header, or gives the usual one to a table without.
func head(t *table.Table) error {
	if _, err := t.Match(headings); err != nil || t.Header != nil {
		return err
	}
	if t.Width() != 2 && (t.Width() != 3 || table.IsNumber(t.Rows[0].Cells[2])) {
		return fmt.Errorf("its %d columns are ambiguous without a header; add one from day or date, dose and unit", t.Width())
	}
	t.Headings = []string{"day", "dose", "unit"}[:t.Width()]
	return nil
}

// explainHeader says why a table lacks its columns. A dated row without a number is taken for a header.
func explainHeader(t *table.Table) error {
	if slices.ContainsFunc(t.Headings, isDate) {
		return fmt.Errorf("line %d: %.40q needs its dose as a plain number, or a header above it", t.HeaderLine, t.Headings)
	}
	return fmt.Errorf("%w, but line %d was read as the header %.40q", errNoColumns, t.HeaderLine, t.Headings)
}

var thousands, hundreds = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`), regexp.MustCompile(`^\d{3}$`)

// checkThousands refuses doses such as 1.400 and 750, which is how those who
// separate cells by semicolons may write 1400 and 750.
func (l *List) checkThousands() error {
	find := func(pattern *regexp.Regexp) int {
		return slices.IndexFunc(l.Rows, func(row table.Row) bool { return pattern.MatchString(l.cell(row, amountRoles...).text) })
	}
	doubtful := find(thousands)
	if doubtful < 0 || find(hundreds) < 0 {
		return nil
	}
	return fmt.Errorf("line %d: the point in %s is ambiguous, since it may mark decimals or thousands; write no thousands separator",
		l.Rows[doubtful].Line, l.cell(l.Rows[doubtful], amountRoles...).text)
}
