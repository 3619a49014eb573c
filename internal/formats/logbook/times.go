package logbook

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/table"
)

var clockTime = regexp.MustCompile(`(?i)^\d\d?:\d\d(:\d\d)? ?([ap]m)?$`)

// timeColumns returns them with the dates last.
func (s *sheet) timeColumns() []column {
	return slices.Concat(s.columns[dayRole], s.columns[timeRole], s.columns[dateRole])
}

// settleTimes leaves out the columns that cannot tell a day, where something else does.
func (s *sheet) settleTimes() error {
	var texts []string
	for _, c := range s.timeColumns() {
		texts = append(texts, calendar.Example(c.unit))
		texts = append(texts, each.Map(s.Rows, func(row table.Row) string { return row.Cells[c.position] })...)
	}
	s.order = calendar.OrderOf(texts)
	isClock := func(c column) bool {
		return slices.ContainsFunc(s.Rows, func(row table.Row) bool { return clockTime.MatchString(row.Cells[c.position]) })
	}
	isCounted := s.day != nil || s.has(dayRole) || s.has(timeRole) && !slices.ContainsFunc(s.columns[timeRole], isClock)
	if s.has(dateRole) && s.Start == nil && isCounted {
		s.warnf("%s is ignored, since the study has no start under [time]", s.heading(s.columns[dateRole][0]))
		s.columns[dateRole] = nil
	}
	if clock := slices.IndexFunc(s.columns[timeRole], isClock); clock >= 0 && !s.has(dateRole) && s.day != nil {
		s.warnf("%s is ignored", s.heading(s.columns[timeRole][clock]))
		s.columns[timeRole] = nil
	}
	return nil
}

// dayOf refuses a row whose columns disagree, with each other or with the day of its table.
// A date alone agrees with any time within a day of it.
func (s *sheet) dayOf(row table.Row) (float64, error) {
	day, source, clock := math.NaN(), "", ""
	if s.day != nil {
		day, source = *s.day, "the scan"
	}
	for _, c := range s.timeColumns() {
		text, isDate := row.Cells[c.position], slices.Contains(s.columns[dateRole], c)
		if isMissing(text) {
			continue
		} else if !isDate && s.text(row, dateRole) != "" && clockTime.MatchString(text) {
			clock = text
			continue
		}
		own, slack, err := s.parseTime(strings.TrimSpace(text+" "+clock), c, isDate)
		switch {
		case err != nil:
			return 0, fmt.Errorf("line %d, column %d: %w", row.Line, c.position+1, err)
		case math.Abs(own-day) >= slack:
			return 0, fmt.Errorf("line %d: %s gives day %.6g, but %s has day %.6g", row.Line, s.heading(c), own, source, day)
		case math.IsNaN(day), s.day == nil && clock != "":
			day, source = own, s.heading(c)
		}
	}
	if math.IsNaN(day) {
		return 0, fmt.Errorf("line %d has a reading, but no day", row.Line)
	}
	return day, nil
}

// parseTime also returns how far another column's day may lie from this one's.
func (s *sheet) parseTime(text string, c column, isDate bool) (day, slack float64, err error) {
	const rounding = 1e-3
	number, isNumber := table.ParseNumber(text)
	if _, notDate := calendar.Parse(text); !isNumber || notDate == nil && (isDate || s.Start != nil) {
		day, err = s.order.Day(text, s.Start)
		return day, 1, err
	}
	if isDate || math.IsInf(number, 0) {
		return 0, 0, fmt.Errorf("%.40q %w; days that are counted go under the heading day", text, calendar.ErrNoDate)
	}
	unit := c.unit
	if _, isUnit := calendar.Length(c.word); isUnit && unit == "" && !slices.Contains(s.columns[dayRole], c) {
		unit = c.word
	}
	switch length, known := calendar.Length(unit); {
	case unit == "":
	case s.DayLength == 0 && length != 1:
		s.warnf("%s has its own unit, and its times are taken as the study's days without conversion; time_unit under [simulator] says what those are", s.heading(c))
	case !known:
		return 0, 0, fmt.Errorf("the unit %.40q of %s is unknown; times are in weeks, days, hours, minutes or seconds", unit, s.heading(c))
	case s.DayLength > 0 && length != s.DayLength:
		number = scalar.Round(number*length/s.DayLength, 12)
	}
	return number, rounding * max(math.Abs(number), rounding), nil
}
