package study

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/numerics/fem"
)

// ParseDay reads a number of days, or a date if the study has a start.
func (s *Study) ParseDay(text string) (float64, error) {
	day, err := calendar.OrderOf([]string{text}).Day(text, s.start)
	return day, fault.Input(err)
}

// Date returns the date of a day, with its time unless that is midnight. It
// returns "" if the study has no start.
func (s *Study) Date(day float64) string {
	if s.start == nil {
		return ""
	}
	return s.start.AddDays(day).String()
}

// dayName names a day in a message.
func (s *Study) dayName(day float64) string {
	if s.start == nil {
		return fmt.Sprintf("day %.6g", day)
	}
	return fmt.Sprintf("day %.6g (%s)", day, s.Date(day))
}

// day reads a key's day or date, or one in its list.
func (l loader) day(name string, value literal) float64 {
	if day, ok := value.number(); ok {
		return day
	}
	day, err := l.study.ParseDay(value.text)
	if err != nil {
		l.failAt(l.lines[name]+value.below, fmt.Errorf("%s: %w", name, err))
	}
	return day
}

func (l loader) loadStart() {
	if !l.has("time.start") {
		return
	}
	start, err := calendar.Parse(l.Time.Start.text)
	if err != nil {
		l.failAt(l.lines["time.start"], fmt.Errorf("time.start: %w", err))
	}
	l.study.start = &start
}

func (l loader) loadTime() {
	s := l.study
	l.require("time", "end", "step")
	l.oneOf("time.scheme", l.Time.Scheme, string(fem.BackwardEuler), string(fem.Split))
	if l.err != nil {
		return
	}
	s.End, s.Problem.Step = l.day("time.end", l.Time.End), l.Time.Step
	l.positive("time.end", s.End)
	l.positive("time.step", l.Time.Step)
	if steps := s.End / l.Time.Step; steps > maxSteps {
		l.failf("time.step", "is %g, which makes %.0f steps, more than the limit of %d", l.Time.Step, steps, maxSteps)
	}
	if l.Time.Scheme == string(fem.Split) {
		s.Problem.Scheme = fem.Split
	}
}

func (l loader) isSplit() bool { return l.study.Problem.Scheme == fem.Split }

// needSplit refuses keys and tables that backward Euler would have to ignore.
func (l loader) needSplit(names ...string) {
	for _, name := range names {
		if l.has(name) && !l.isSplit() {
			l.failf(name, `needs scheme = "split" under [time]`)
		}
	}
}

// checkDay refuses a day on which the model has no state to compare or to forecast.
func (s *Study) checkDay(day float64) error {
	if s.Simulator != nil {
		return s.Simulator.checkDay(day)
	}
	switch step := s.Problem.Step; {
	case math.IsNaN(day) || math.IsInf(day, 0):
		return fmt.Errorf("day %g is not a finite number", day)
	case day < 0:
		return fmt.Errorf("%s is before day 0, on which the model starts", s.dayName(day))
	case day == 0:
		return fmt.Errorf("%s is when the model starts, from a state that is taken as known", s.dayName(day))
	case step > 0 && day/step > maxSteps:
		return fmt.Errorf("day %g is %.0f time steps away, more than the limit of %d", day, day/step, maxSteps)
	}
	return nil
}

// stepOf returns the time step that a day falls on, if it falls on one.
func stepOf(day, step float64) (int, bool) {
	n := math.Round(day / step)
	return int(n), math.Abs(day/step-n) <= 1e-6*n && n <= maxSteps
}

// SameDay reports whether two days differ by no more than rounding.
func SameDay(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, b) }
