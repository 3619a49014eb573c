package calendar

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Day reads a number of days, or a date, which it counts from start. Start is nil
// if the study has none.
func (o Order) Day(text string, start *Date) (float64, error) {
	text = strings.TrimSpace(text)
	if day, err := strconv.ParseFloat(text, 64); err == nil && !compact.MatchString(text) {
		if math.IsNaN(day) || math.IsInf(day, 0) {
			return 0, fmt.Errorf("day %g is not a finite number", day)
		}
		return day, nil
	}
	date, err := o.Parse(text)
	switch {
	case errors.Is(err, ErrNoDate):
		return 0, fmt.Errorf("%.60q is neither a number of days nor a date such as 2025-03-24", text)
	case err != nil:
		return 0, err
	case start == nil:
		return 0, fmt.Errorf("%s is a date, which needs start under [time]: the date of day 0", text)
	}
	return date.DaysSince(*start), nil
}
