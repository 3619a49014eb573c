package doses

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/calendar"
)

const (
	// rounding is how far a total may lie from the sum of its doses, as 40 Gy does from 15 of 2.67.
	rounding = 0.005
	// leastFraction is about the smallest dose of a course of radiation, in Gy.
	leastFraction = 1
	// longestDaily is the most days for which a drug is taken without a pause.
	longestDaily = 49
)

// course is what one row says: mostly a single dose. What it does not say is 0.
type course struct {
	Dose            // the first
	total   float64 // of all its doses
	isEach  bool    // whether Amount is known to be that of one dose
	isDaily bool    // whether it is that of one day

	count    int
	last     float64 // the day of the last dose, or NaN
	every    float64 // days
	weekdays bool    // whether Saturdays and Sundays are left out

	kind         Kind
	start        *calendar.Date
	usuallyDaily bool // of the drug
	guessed      bool // whether expand took the likelier of two readings
}

// expand returns the doses of a course whose days and amounts are plain.
func (c *course) expand() ([]Dose, error) {
	if c.total > 0 && c.Amount > 0 {
		n := math.Round(c.total / c.Amount)
		if math.Abs(n*c.Amount-c.total) > rounding*c.total || c.count > 0 && n != float64(c.count) || n > MaxDoses {
			return nil, fmt.Errorf("its total of %g is not the sum of its doses of %g; mend it", c.total, c.Amount)
		}
		c.count, c.isEach = int(n), true
	}
	days, err := c.days()
	if err != nil {
		return nil, err
	}
	dose := c.Dose
	if dose.Amount, err = c.each(len(days)); err != nil {
		return nil, err
	}
	doses := make([]Dose, len(days))
	for i, day := range days {
		dose.Day = day
		doses[i] = dose
	}
	return doses, nil
}

func (c *course) days() ([]float64, error) {
	hasLast := !math.IsNaN(c.last)
	switch oneDay := c.last-c.Day < 1; {
	case c.count == 1 && (!hasLast || oneDay), c.count == 0 && c.every == 0 && (oneDay || !hasLast && c.total == 0):
		return []float64{c.Day}, nil
	case c.count == 0 && !hasLast:
		return nil, errors.New("not how many; add fractions or end")
	case c.weekdays && c.start == nil:
		return nil, errors.New("its weekdays need start under [time]; add it")
	case c.every > 0:
		if days := c.spaced(c.every, c.weekdays); days != nil {
			return days, nil
		}
		return nil, errors.New("its first day, interval, number and end do not agree; mend them")
	case hasLast:
		if days := c.inferred(); days != nil {
			return days, nil
		}
	}
	return nil, errors.New("not on which days; add an interval, such as daily, weekdays or 7")
}

// inferred returns the days of a course that has a first and a last but no interval, or nil.
func (c *course) inferred() []float64 {
	daily, weekdays := c.spaced(1, false), c.spaced(1, true)
	switch {
	case c.count > 0 && daily != nil:
		return daily
	case c.count > 0 && weekdays != nil && c.kind == Radiation:
		return weekdays
	case c.count > 1:
		return c.spaced(max(1, math.Round((c.last-c.Day)/float64(c.count-1))), false)
	case c.count == 1:
		return nil
	case c.kind == Radiation && slices.Equal(daily, weekdays), c.kind == Drug && c.isDaily:
		return daily
	case c.usuallyDaily && len(daily) <= longestDaily:
		c.guessed = true
		return daily
	}
	return nil
}

// spaced returns the days at an interval, or nil if they do not meet the course's count and end.
// A last day includes all its hours.
func (c *course) spaced(every float64, weekdays bool) (days []float64) {
	if weekdays && (c.start == nil || c.start.AddDays(c.Day).IsWeekend()) {
		return nil
	}
	end := c.endOfLast()
	for i := 0; len(days) <= MaxDoses && (c.count == 0 || len(days) < c.count); i++ {
		day := c.Day + float64(i)*every
		if day >= end {
			break
		}
		if !weekdays || !c.start.AddDays(day).IsWeekend() {
			days = append(days, day)
		}
	}
	if len(days) == 0 || c.count > 0 && (len(days) != c.count || end-days[len(days)-1] > max(1, every)+1e-6) {
		return nil
	}
	return days
}

// endOfLast returns the midnight that ends the last day, less a moment. It is NaN without one.
func (c *course) endOfLast() float64 {
	midnight := math.Floor(c.last + 1e-9)
	if c.start != nil && !math.IsNaN(c.last) {
		midnight = c.start.AddDays(c.last).Midnight().DaysSince(*c.start)
	}
	return midnight + 1 - 1e-9
}

// each returns the amount of each of n doses. A bare dose of radiation may be that
// of one fraction or of all, so it is read only where one of the two is impossible.
func (c *course) each(n int) (float64, error) {
	switch {
	case c.Amount == 0:
		return c.total / float64(n), nil
	case c.isDaily && c.every > 0 && c.every < 1 && n > 1:
		return c.Amount * c.every, nil
	case c.isEach || c.kind == Drug || n == 1:
		return c.Amount, nil
	}
	u, _ := c.kind.unit(c.Unit) // settleUnit has checked it
	gray := c.Amount * u.size
	mayBeEach, mayBeTotal := gray*float64(n) <= maxGray, gray/float64(n) >= leastFraction
	switch {
	case mayBeEach == mayBeTotal:
		return 0, fmt.Errorf("not whether %g is each fraction or all; call it dose_per_fraction or total_dose", c.Amount)
	case mayBeTotal:
		c.guessed = true
		return c.Amount / float64(n), nil
	}
	return c.Amount, nil
}
