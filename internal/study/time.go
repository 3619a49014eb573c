package study

import (
	"fmt"
	"math"
	"strings"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/calendar"
)

// ParseDay reads a number of days, or a date if the study has a start.
func (s *Study) ParseDay(text string) (float64, error) {
	day, err := calendar.OrderOf([]string{text}).Day(text, s.Start)
	return day, fault.Input(err)
}

// ParseSpan is ParseDay, and also returns the last moment that a text means. A date
// without a time of day lasts until its midnight.
func (s *Study) ParseSpan(text string) (first, last float64, err error) {
	const second = 1.0 / (24 * 60 * 60)
	first, err = s.ParseDay(text)
	if _, notDate := calendar.Parse(text); notDate != nil || strings.Contains(text, ":") {
		return first, first, err
	}
	return first, first + 1 - second, err
}

// SameDate reports whether two days have a date, and the same one.
func (s *Study) SameDate(a, b float64) bool {
	return s.Start != nil && s.Start.AddDays(a).Midnight() == s.Start.AddDays(b).Midnight()
}

// Date returns the date of a day, with its time unless that is midnight. It
// returns "" if the study has no start.
func (s *Study) Date(day float64) string {
	if s.Start == nil {
		return ""
	}
	return s.Start.AddDays(day).String()
}

// DayName names a day in a message.
func (s *Study) DayName(day float64) string {
	if s.Start == nil {
		return fmt.Sprintf("day %.6g", day)
	}
	return fmt.Sprintf("day %.6g (%s)", day, s.Date(day))
}

// Day reads a key's day or date, or one in its list.
func (l *Loader) Day(name string, value Literal) float64 {
	if day, ok := value.Number(); ok {
		return day
	}
	day, err := l.Study.ParseDay(value.Text)
	if err != nil {
		l.FailAt(l.Line(name)+value.Below, fmt.Errorf("%s: %w", name, err))
	}
	return day
}

// LoadStart reads the date of day 0.
func (l *Loader) LoadStart() {
	if !l.Has("time.start") {
		return
	}
	start, err := calendar.Parse(l.Common.Time.Start.Text)
	if err != nil {
		l.FailAt(l.Line("time.start"), fmt.Errorf("time.start: %w", err))
	}
	l.Study.Start = &start
}

// SameDay reports whether two days differ by no more than rounding.
func SameDay(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, b) }
