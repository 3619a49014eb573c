// Package doses reads lists of treatment, from a table or a record, and knows the
// units of a dose and the common drugs.
package doses

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

// MaxDoses is the most of one treatment: three a day for eighteen years.
const MaxDoses = 20_000

// List is a table of treatment, or a record's list with a column for each key.
type List struct {
	Headings []string
	Rows     []table.Row    // in a record, Line counts the items from 1
	Key      string         // under which a record has the list; "" for a table
	Start    *calendar.Date // of day 0; nil if the study has none
	Dates    []string       // others in the same file, which may show whether the day comes first
	Warnings []string

	columns [numRoles][]column
	when    role // of the columns that give the day
	clock   bool // whether those of timeRole give the time of day
	lasting bool // whether those of daysRole give the length of a course
	order   calendar.Order
}

// Treatments returns the rows that are doses, by the treatment that they name, in order of appearance.
func (l *List) Treatments() (treatments []Treatment, err error) {
	if err := cmp.Or(l.assignRoles(), l.checkColumns()); err != nil {
		return nil, err
	}
	if l.Rows, err = l.givenRows(); err != nil {
		return nil, err
	}
	if err := cmp.Or(l.checkOneSubject(), l.settleTimes()); err != nil {
		return nil, err
	}
	return l.group(), nil
}

func (l *List) checkColumns() error {
	if l.has(dateRole, dayRole, timeRole, daysRole) && l.has(amountRoles...) {
		return nil
	} else if l.Key != "" {
		return fmt.Errorf("each item of %s needs time and dose, but they have %.40q", l.Key, l.Headings)
	}
	return errNoColumns
}

// Doses returns those of some treatments, with their courses expanded and one unit for all.
func (l *List) Doses(kind Kind, treatments ...Treatment) (given []Dose, err error) {
	for _, t := range treatments {
		if len(t.Spellings) > 1 {
			l.warnf("the names %.40q are all taken as %s", t.Spellings, t.Name)
		}
		courses, err := l.courses(kind, t)
		if err != nil {
			return nil, err
		}
		for _, c := range courses {
			doses, err := c.expand()
			if err != nil {
				return nil, fmt.Errorf("%s: it describes a course of several doses, but %w, or write a row for each", c.Place, err)
			}
			if given = append(given, doses...); len(given) > MaxDoses {
				return nil, fmt.Errorf("%s: the doses up to here are more than the limit of %d", c.Place, MaxDoses)
			}
			if c.guessed {
				l.warnf("%s: the course is taken as %d doses of %.6g over %.6g days; if that is wrong, write a row for each",
					c.Place, len(doses), doses[0].Amount, doses[len(doses)-1].Day-doses[0].Day+1)
			}
		}
	}
	return given, kind.Standardize(given)
}

func (l *List) warnf(format string, args ...any) {
	const most = 10
	if text := fmt.Sprintf(format, args...); len(l.Warnings) < most && !slices.Contains(l.Warnings, text) {
		l.Warnings = append(l.Warnings, text)
	} else if len(l.Warnings) == most {
		l.Warnings = append(l.Warnings, "it raises more doubts than are listed; inspect shows the doses that were read")
	}
}

// place names a row in a message, with a column unless that is -1.
func (l *List) place(row table.Row, column int) string {
	switch {
	case l.Key != "":
		return fmt.Sprintf("dose %d of %s", row.Line, l.Key)
	case column < 0:
		return fmt.Sprint("line ", row.Line)
	}
	return fmt.Sprintf("line %d, column %d", row.Line, column+1)
}

func (l *List) heading(column int) string {
	if l.Key != "" {
		return fmt.Sprintf("the key %.40q of %s", l.Headings[column], l.Key)
	}
	return fmt.Sprintf("column %.40q", l.Headings[column])
}

// blame gives an error the place of a cell. It keeps nil.
func (l *List) blame(row table.Row, c cell, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", l.place(row, c.column), err)
}
