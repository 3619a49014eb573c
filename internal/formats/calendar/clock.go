package calendar

import (
	"fmt"
	"regexp"
)

// shortClock matches times without a colon: 0830, 830, 8h30, 8.30 pm, 8 pm, and 30 for 00:30.
var shortClock = regexp.MustCompile(`^(?:(\d\d?)[h.]?(\d\d)|(\d\d?) ?h?) ?([ap]m)?$`)

// TimeOfDay reads a time such as 14:30, 2:30 PM or 1430, as the share of the day that has passed.
func TimeOfDay(text string) (float64, error) {
	clock := tidy(text)
	if words := shortClock.FindStringSubmatch(clock); words != nil && clock == words[3] {
		clock = fmt.Sprintf("0:%02d", whole(clock))
	} else if words != nil {
		clock = fmt.Sprintf("%s%s:%02d%s", words[1], words[3], whole(words[2]), words[4])
	}
	date, err := Order{}.parse("2000-01-01 " + clock)
	if err != nil {
		return 0, fmt.Errorf("%.60q is not a time of day such as 14:30", text)
	}
	return date.DaysSince(date.Midnight()), nil
}
