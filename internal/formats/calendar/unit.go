package calendar

import "strings"

var (
	lengths = map[string]float64{
		"w": 7, "wk": 7, "week": 7, "d": 1, "day": 1, "h": 1.0 / 24, "hr": 1.0 / 24, "hour": 1.0 / 24, "min": 1.0 / 1440, "minute": 1.0 / 1440,
		"s": 1.0 / secondsInDay, "sec": 1.0 / secondsInDay, "second": 1.0 / secondsInDay,
	}
	examples = map[string]string{"dd/mm/yyyy": "31/01/2000", "mm/dd/yyyy": "01/31/2000"}
)

// Length returns that of a unit of time, such as "h" or "Weeks", in days.
func Length(unit string) (days float64, known bool) {
	if unit = strings.ToLower(unit); len(unit) > len("ms") {
		unit = strings.TrimSuffix(unit, "s")
	}
	days, known = lengths[unit]
	return days, known
}

// Example returns a date that shows [OrderOf] the order of a layout such as "dd/mm/yyyy", or else "".
func Example(layout string) string { return examples[strings.ToLower(layout)] }
