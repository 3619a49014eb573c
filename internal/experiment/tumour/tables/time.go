package tables

import (
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/fem"
)

// maxSteps is far above any number of time steps that could finish.
const maxSteps = 100_000

func (l loader) loadTime() {
	s := l.study
	l.Require("time", "end", "step")
	if s.Problem.Scheme = l.Scheme(); l.Err != nil {
		return
	}
	s.End, s.Problem.Step = l.Day("time.end", l.keys.Time.End), l.keys.Time.Step
	l.Positive("time.end", s.End)
	l.Positive("time.step", l.keys.Time.Step)
	if steps := s.End / l.keys.Time.Step; steps > maxSteps {
		l.Failf("time.step", "is %g, which makes %.0f steps, more than the limit of %d", l.keys.Time.Step, steps, maxSteps)
	}
}

func (l loader) isSplit() bool { return l.study.Problem.Scheme == fem.Split }

// needSplit refuses keys and tables that backward Euler would have to ignore.
func (l loader) needSplit(names ...string) {
	for _, name := range names {
		if l.Has(name) && !l.isSplit() {
			l.Failf(name, `needs scheme = "split" under [time]`)
		}
	}
}

// CheckDay refuses a day on which the model has no state to compare or to forecast.
func (s *Study) CheckDay(day float64) error {
	switch step := s.Problem.Step; {
	case math.IsNaN(day) || math.IsInf(day, 0):
		return fmt.Errorf("day %g is not a finite number", day)
	case day < 0:
		return fmt.Errorf("%s is before day 0, on which the model starts", s.DayName(day))
	case day == 0 && !s.isUnknown:
		return fmt.Errorf("%s is when the model starts, from a state that is taken as known", s.DayName(day))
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

// loadDays gives the problem its candidates, which backward Euler needs on its time grid.
func (l loader) loadDays() {
	const name = "design.candidates"
	s, p := l.study, &l.study.Problem
	for _, day := range s.Candidates {
		if inSpan := day > 0 && day <= s.End*(1+1e-9); !inSpan {
			l.Failf(name, "has %s, but days must be after 0 and no later than time.end = %g", s.DayName(day), s.End)
		}
	}
	if l.isSplit() {
		p.Days = slices.Clone(l.study.Candidates)
		return
	}
	for _, day := range l.study.Candidates {
		step, onGrid := stepOf(day, p.Step)
		if !onGrid || step == 0 {
			before := math.Floor(day/p.Step) * p.Step
			l.Failf(name, "has day %g, which is off the time grid: with time.step = %g the nearest days are %.10g and %.10g",
				day, p.Step, before, before+p.Step)
		} else if slices.Contains(p.CandidateSteps, step) {
			l.Failf(name, "has day %g twice", day)
		}
		p.CandidateSteps = append(p.CandidateSteps, step)
	}
}
