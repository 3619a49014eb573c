// Package logbook reads tables of readings: those of one day, or all so far. A table is
// long, with a row for each reading, or wide, with a column for each sensor.
package logbook

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

// Reader knows what a study says of its sensors and its days.
type Reader struct {
	Names []string // nil if sensors go by number alone, and their count is not known
	// Find returns the position of a sensor, and any unit that follows its name.
	Find func(written string) (sensor int, unit string, err error)
	// Limit returns the limit of detection that the study states for a sensor, or NaN.
	Limit func(sensor int) float64

	Start *calendar.Date // or nil
	// DayLength is that of the study's "day" in days, or 0 if it does not say.
	DayLength float64
	// InOrder lets one day's table be a bare row or column, with a value for each sensor.
	InOrder bool
}

// Entry is one reading.
type Entry struct {
	Line, Column int // from 1; an array has no lines
	Day          float64
	Sensor       int
	Value        float64
	Below        bool   // Value is a limit that the reading lay below
	Unit         string // or ""
}

// Place starts a message about the entry.
func (e Entry) Place() string {
	if e.Line == 0 {
		return fmt.Sprintf("value number %d", e.Column)
	}
	return fmt.Sprintf("line %d, column %d", e.Line, e.Column)
}

// Book is what a table holds. A gap has no entry.
type Book struct {
	Entries []Entry
	// Count, unless it is 0, is how many sensors there must be, since the table names none.
	Count    int
	Warnings []string
}

// sheet is a table on its way to a Book.
type sheet struct {
	Reader
	*table.Table
	day *float64 // of every reading, if the table is one day's

	columns [numRoles][]column
	sources []source
	order   calendar.Order
	book    Book
}

// Day reads a table of one day's readings.
func (r Reader) Day(t *table.Table, day float64) (Book, error) {
	return (&sheet{Reader: r, Table: t, day: &day}).read()
}

// All reads a table that gives each reading's day or date.
func (r Reader) All(t *table.Table) (Book, error) { return (&sheet{Reader: r, Table: t}).read() }

func (s *sheet) read() (Book, error) {
	s.book.Warnings = slices.Clone(s.Warnings)
	for _, step := range []func() error{s.findHeader, s.assignRoles, s.findSources, s.judgeOthers, s.settleTimes, s.checkSubject, s.readRows} {
		if err := step(); err != nil {
			return Book{}, err
		}
	}
	return s.book, nil
}

func (s *sheet) warnf(format string, arguments ...any) {
	if text := fmt.Sprintf(format, arguments...); !slices.Contains(s.book.Warnings, text) {
		s.book.Warnings = append(s.book.Warnings, text)
	}
}

// checkSubject refuses the readings of several.
func (s *sheet) checkSubject() error {
	for _, c := range s.columns[subjectRole] {
		first := ""
		for _, row := range s.Rows {
			if text := row.Cells[c.position]; first == "" {
				first = text
			} else if text != first && text != "" {
				return fmt.Errorf("line %d: %s has %.40q after %.40q, but a study is of one subject; keep only its rows", row.Line, s.heading(c), text, first)
			}
		}
	}
	return nil
}

func (s *sheet) readRows() error {
	for i, row := range s.Rows {
		entries, err := s.entriesOf(row, i)
		if err != nil {
			return err
		} else if entries == nil {
			continue
		}
		day, err := s.dayOf(row)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			entry.Day = day
			s.book.Entries = append(s.book.Entries, entry)
		}
	}
	return nil
}
