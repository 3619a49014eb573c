package logbook

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/table"
)

// The sensor of a source may be given by each row.
const (
	named   = -1 // in its column of names
	ordered = -2 // by its place in the table
)

// source is a column of readings.
type source struct {
	column
	sensor int
}

// findSources decides whether the table is wide, long or bare.
func (s *sheet) findSources() error {
	if s.day == nil && !s.has(dayRole, timeRole, dateRole) {
		return errors.New("the table needs a header with a column day, date or time, and then either a column for each sensor, or the two columns sensor and value")
	}
	switch {
	case s.has(sensorRole):
		return s.findWide()
	case s.day != nil && !s.has(dayRole, timeRole, dateRole) && s.InOrder && s.isBare():
		return s.findBare()
	case s.day != nil && !s.has(dayRole, timeRole, dateRole) && s.Width() == 2 && (!s.has(nameRole) || !s.has(valueRole)):
		name := 0
		if s.has(nameRole) && s.columns[nameRole][0].position == 1 || s.has(valueRole) && s.columns[valueRole][0].position == 0 {
			name = 1
		}
		s.columns[nameRole] = []column{{position: name}}
		s.columns[otherRole] = slices.DeleteFunc(s.columns[otherRole], func(c column) bool { return c.position == name })
		if s.Header == nil || s.Header[1-name] == "" {
			s.columns[valueRole] = []column{{position: 1 - name}}
		}
	}
	return s.findLong()
}

func (s *sheet) findWide() error {
	for _, c := range s.columns[sensorRole] {
		sensor, unit, _ := s.Find(s.Headings[c.position])
		if twin := slices.IndexFunc(s.sources, func(other source) bool { return other.sensor == sensor }); twin >= 0 {
			return fmt.Errorf("line %d: %.60q heads two columns, %d and %d", s.HeaderLine, s.Headings[c.position], s.sources[twin].position+1, c.position+1)
		}
		s.sources = append(s.sources, source{column{position: c.position, unit: unit}, sensor})
	}
	if own := slices.Concat(s.columns[belowRole], s.columns[limitRole]); len(own) > 0 && len(s.sources) > 1 {
		return fmt.Errorf("line %d: %s does not say which of the row's readings it is of; write such a reading as <0.05", s.HeaderLine, s.heading(own[0]))
	}
	s.columns[otherRole] = slices.Concat(s.columns[otherRole], s.columns[nameRole], s.columns[valueRole])
	s.columns[nameRole] = nil
	return nil
}

// findLong takes the one column that is left as the values, if none is headed so.
func (s *sheet) findLong() error {
	guessed := !s.has(valueRole) && len(s.columns[otherRole]) == 1 && !s.isWeighty(s.columns[otherRole][0].position)
	if guessed {
		s.columns[valueRole], s.columns[otherRole] = s.columns[otherRole], nil
	}
	switch {
	case s.has(valueRole) && s.has(nameRole):
		s.sources = []source{{s.columns[valueRole][0], named}}
	case s.has(valueRole) && (s.Names == nil && s.InOrder || len(s.Names) == 1 && !guessed):
		s.sources, s.book.Count = []source{{s.columns[valueRole][0], 0}}, 1
	case s.has(valueRole, otherRole):
		c := slices.Concat(s.columns[otherRole], s.columns[valueRole])[0]
		if s.isWeighty(c.position) {
			return s.notUnderstood(c)
		}
		_, _, err := s.Find(s.Headings[c.position])
		return fmt.Errorf("line %d: readings need the two columns sensor and value, or headings that name their sensors, but %w", s.HeaderLine, err)
	default:
		return fmt.Errorf("readings need the two columns sensor and value, but it has %d columns and the header %.200q", s.Width(), s.Header)
	}
	return nil
}

// isBare reports whether the table is one column or one row of values.
func (s *sheet) isBare() bool {
	first := s.Rows[0].Cells[0]
	isRow := len(s.Rows) == 1 && (isMissing(first) || isReading(first))
	return s.Width() == 1 || isRow && !s.has(nameRole, unitRole, limitRole, belowRole)
}

// findBare takes values in the order of the sensors. Headings of their own may mean another.
func (s *sheet) findBare() error {
	for position := range s.Width() {
		if isRowName := s.Width() > 1 && position == 0 && s.Header != nil && s.Header[0] == ""; !isRowName {
			s.sources = append(s.sources, source{column{position: position}, len(s.sources)})
		}
	}
	if s.book.Count = len(s.sources) * len(s.Rows); len(s.Rows) > 1 {
		s.sources[0].sensor = ordered
	}
	own := slices.IndexFunc(s.Headings, func(heading string) bool { return !table.IsPlaceholder(heading) })
	switch {
	case own < 0:
		s.columns[otherRole] = nil
	case len(s.sources) > 1 && s.Names != nil:
		_, _, err := s.Find(s.Headings[own])
		return fmt.Errorf("line %d: headings must name the sensors, but %w", s.HeaderLine, err)
	case len(s.sources) > 1:
		s.warnf("its headings are not used, since [observation] has no names; the values are taken in their order")
		s.columns[otherRole] = nil
	case !s.isWeighty(own):
		s.columns[otherRole] = nil
	}
	return nil
}
