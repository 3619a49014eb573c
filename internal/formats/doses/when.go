package doses

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

// firstSerial is 1927 in a spreadsheet's count of days, and 27 years in a study.
const firstSerial = 10_000

func inDays(number float64, unit string) (float64, error) {
	size, known := calendar.Length(cmp.Or(unit, "d"))
	if !known {
		return 0, fmt.Errorf("the unit %.40q is unknown; times are in days, hours or weeks", unit)
	}
	return number * size, nil
}

func isDate(text string) bool {
	_, err := calendar.Parse(text)
	return !errors.Is(err, calendar.ErrNoDate)
}

// settleTimes decides which columns give the day, and what the others of time then say.
func (l *List) settleTimes() error {
	candidates := slices.DeleteFunc([]role{dateRole, dayRole, daysRole, timeRole}, func(r role) bool { return !l.has(r) })
	if len(candidates) > 1 && candidates[0] == dateRole && l.Start == nil && table.IsNumber(l.cell(l.Rows[0], candidates[1]).text) {
		candidates = candidates[1:]
	}
	l.when = candidates[0]
	example := calendar.Example(l.columns[l.when][0].unit)
	l.order = calendar.OrderOf(slices.Concat(l.Dates, l.texts(l.when), l.texts(lastRole), []string{example}))
	l.lasting = l.when != daysRole && l.has(daysRole) && !l.repeatsDay(daysRole)
	if l.when == timeRole || !l.has(timeRole) {
		return nil
	}
	times := slices.DeleteFunc(l.texts(timeRole), isDate)
	// Numbers such as 7 and 30 could be hours or days, unless others show the form 0830.
	if l.clock = !l.repeatsDay(timeRole); l.clock && len(times) > 0 && !slices.ContainsFunc(times, fullClock.MatchString) {
		return fmt.Errorf("%s has %.40q beside the day, which is ambiguous; write a time of day as 08:30, or remove it",
			l.heading(l.columns[timeRole][0].position), times[0])
	}
	return nil
}

var fullClock = regexp.MustCompile(`^\d{3,4}$|:|\d ?[aApPhH]`)

// repeatsDay reports whether a role's numbers only count the days again, from any origin.
func (l *List) repeatsDay(r role) bool {
	var days, offsets []float64
	for _, row := range l.Rows {
		day, err := l.day(row, l.cell(row, l.when))
		other, otherErr := l.day(row, l.cell(row, r))
		if err != nil || otherErr != nil {
			return false
		}
		days, offsets = append(days, day), append(offsets, other-day)
	}
	least, most := slices.Min(offsets), slices.Max(offsets)
	return most-least < 1 && (slices.Max(days)-slices.Min(days) >= 1 || least > -1 && most < 1)
}

// day reads a number of days, or a date.
func (l *List) day(row table.Row, c cell) (float64, error) {
	number, isNumber := table.ParseNumber(c.text)
	if !isNumber || isDate(c.text) {
		return l.order.Day(c.text, l.Start)
	}
	day, err := inDays(number, cmp.Or(c.unit, l.cell(row, timeUnitRole).text))
	switch {
	case err != nil:
		return 0, err
	case math.IsNaN(day) || math.IsInf(day, 0):
		return 0, fmt.Errorf("day %g is not a finite number", day)
	case math.Abs(day) >= firstSerial:
		return 0, fmt.Errorf("%s looks like a spreadsheet's number for a date, which is ambiguous; format the column as dates", c.text)
	}
	return day, nil
}

// firstDay returns the time of a row's first dose, with its time of day.
func (l *List) firstDay(row table.Row) (float64, error) {
	when, clock := l.cell(row, l.when), l.cell(row, timeRole)
	// The items of a record need not use the same key, and a time may repeat its date.
	if isDate(clock.text) && strings.HasPrefix(clock.text, when.text) {
		when, clock = clock, cell{}
	}
	day, err := l.day(row, when)
	if err != nil || !l.clock || clock.text == "" {
		return day, l.blame(row, when, err)
	}
	share, err := calendar.TimeOfDay(clock.text)
	if err != nil {
		return 0, l.blame(row, clock, err)
	}
	past := day - math.Floor(day) // since midnight
	if l.Start != nil {
		date := l.Start.AddDays(day)
		past = date.DaysSince(date.Midnight())
	}
	if hasOwn := past != 0 && (isDate(when.text) || day != math.Floor(day)); hasOwn && math.Abs(past-share) > 1.0/1440 {
		return 0, l.blame(row, clock, fmt.Errorf("the time %.40q is not that of %.40q", clock.text, when.text))
	}
	return day - past + share, nil
}
