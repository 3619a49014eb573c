package calendar

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// ErrNoDate is the fault of a text that does not even look like a date.
var ErrNoDate = errors.New("is not a date such as 2025-03-24 or 2025-03-24 14:30")

// Order says which of day and month comes first in a date such as 03/04/2025.
// The zero Order does not know, and refuses such a date.
type Order struct{ dayFirst, monthFirst bool }

// OrderOf returns the order that the dates of one file show, by a day above 12.
func OrderOf(texts []string) (o Order) {
	for _, text := range texts {
		if words := numeric.FindStringSubmatch(tidy(text)); words != nil {
			o.dayFirst, o.monthFirst = o.dayFirst || whole(words[1]) > 12, o.monthFirst || whole(words[2]) > 12
		}
	}
	return o
}

// Parse reads a date that stands alone.
func Parse(text string) (Date, error) { return OrderOf([]string{text}).Parse(text) }

var (
	timeOfDay = regexp.MustCompile(`(?:t|[ ,]+(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|([+-])(\d\d):?(\d\d)?)?$`)
	weekday   = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+`)
	compact   = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)$`)
	joined    = regexp.MustCompile(`^(\d\d?)([a-z]{3})(\d{4})$`)
	numeric   = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-]\d{4}`)
	separated = regexp.MustCompile(`^(\d{4}|\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+([12]\d{3}|\d\d?)\.?$`)
	dashes    = strings.NewReplacer("‐", "-", "–", "-", "−", "-")
)

func tidy(text string) string {
	text = strings.Join(strings.Fields(strings.ToLower(dashes.Replace(norm.NFKC.String(text)))), " ")
	return weekday.ReplaceAllString(text, "")
}

// whole reads digits, and takes anything else as 0.
func whole(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// Parse reads a date, with or without a time. Its error starts with the text.
func (o Order) Parse(text string) (Date, error) {
	date, err := o.parse(tidy(text))
	if err != nil {
		return Date{}, fmt.Errorf("%.60q %w", text, err)
	}
	return date, nil
}

func (o Order) parse(text string) (date Date, err error) {
	var hour, minute, second int
	if words := timeOfDay.FindStringSubmatch(text); words != nil {
		text = strings.TrimSuffix(text, words[0])
		hour, minute, second = whole(words[1]), whole(words[2]), whole(words[3])
		if hour > 23 || minute > 59 || second > 59 || words[4] != "" && hour > 12 || whole(words[7]) > 14 || whole(words[8]) > 59 {
			return date, errors.New("has a time that no clock shows")
		}
		if words[4] != "" {
			hour = hour%12 + 12*strings.Count(words[4], "p")
		}
		date.zoned, date.zone = words[5] != "", 3600*whole(words[6]+words[7])+60*whole(words[6]+words[8])
	}
	year, month, day, err := o.split(text)
	if err != nil {
		return date, err
	}
	date.clock = time.Date(year, time.Month(month), day, hour, minute, second, 0, time.UTC)
	if int(date.clock.Month()) != month || date.clock.Day() != day {
		return date, fmt.Errorf("is not in the calendar, which has no day %d in month %d of %d", day, month, year)
	}
	return date, nil
}

const remedy = "write it year first, as in 2025-03-24"

func (o Order) split(text string) (year, month, day int, err error) {
	var words []string
	for _, layout := range []*regexp.Regexp{compact, joined, separated} {
		if words == nil {
			words = layout.FindStringSubmatch(text)
		}
	}
	if words == nil {
		return 0, 0, 0, ErrNoDate
	}
	first, second, third := whole(words[1]), whole(words[2]), whole(words[3])
	switch {
	case len(words[1]) == 4 && first > 0:
		return first, cmp.Or(monthNamed(words[2]), second), third, nil
	case monthNamed(words[1]) > 0:
		return fullYear(third), monthNamed(words[1]), second, nil
	case monthNamed(words[2]) > 0:
		return fullYear(third), monthNamed(words[2]), first, nil
	case first == 0 || second == 0:
		return 0, 0, 0, ErrNoDate
	case len(words[3]) < 4:
		return 0, 0, 0, errors.New("is ambiguous, since its year may be first or last; " + remedy)
	case strings.Contains(text, "."), first == second, o == Order{dayFirst: true}:
		return third, second, first, nil
	case o == Order{monthFirst: true}:
		return third, first, second, nil
	case o.dayFirst:
		return 0, 0, 0, errors.New("is ambiguous, since some dates put the day first and others the month; " + remedy)
	}
	return 0, 0, 0, errors.New("is ambiguous, since its day or its month may be first; " + remedy)
}

var months = strings.Fields("january february march april may june july august september october november december")

// monthNamed returns the number of a month from its English name or the start of it, or 0.
func monthNamed(word string) int {
	return 1 + slices.IndexFunc(months, func(month string) bool { return strings.HasPrefix(month, word) })
}

// fullYear puts a year of two digits between 1969 and 2068, as POSIX does.
func fullYear(year int) int {
	if year >= 100 {
		return year
	}
	return 1969 + (year+31)%100
}
