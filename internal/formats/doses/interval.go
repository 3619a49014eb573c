package doses

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

var (
	// rhythms are in days, by their folded names.
	rhythms = map[string]float64{
		"daily": 1, "day": 1, "everyday": 1, "oncedaily": 1, "onceaday": 1, "qd": 1, "od": 1, "qod": 2, "everyotherday": 2,
		"bid": 0.5, "twicedaily": 0.5, "twiceaday": 0.5, "tid": 1.0 / 3, "weekly": 7, "week": 7, "everyweek": 7, "onceweekly": 7, "qw": 7,
	}
	weekdayNames = strings.Fields("weekdays weekday workdays monfri mondaytofriday mf 5/week 5x/week")
	everyPrefix  = regexp.MustCompile(`(?i)^(q|every) ?`)
)

// readInterval reads the time from one dose of a course to the next.
func (l *List) readInterval(row table.Row, c *course) (err error) {
	given := l.cell(row, iiRole, intervalRole, frequencyRole)
	switch word := table.Fold(given.text); {
	case c.count == 1 || given.text == "" || isNumber(given.text, 0):
	case word == "once" || word == "single":
		c.count = max(c.count, 1)
	case slices.Contains(weekdayNames, word):
		c.every, c.weekdays = 1, true
	case rhythms[word] > 0:
		c.every = rhythms[word]
	default:
		if table.IsNumber(given.text) && given.unit == "" {
			err = l.checkBareInterval(row, given)
		}
		if given.text = everyPrefix.ReplaceAllString(given.text, ""); err == nil {
			c.every, err = span(given, l.timeUnit(row))
		}
	}
	if err != nil {
		return l.blame(row, given, fmt.Errorf("the interval of the course is unclear: %w", err))
	}
	return nil
}

// checkBareInterval refuses a number that may not be in the unit of the times. Pharmacologists mostly count hours.
func (l *List) checkBareInterval(row table.Row, given cell) error {
	if given.column == l.cell(row, frequencyRole).column {
		return errors.New("a number may be the doses in a day or the days between them; write daily, weekdays, bid, weekly, or as in q3w")
	}
	if given.column != l.cell(row, iiRole).column || l.timeUnit(row) != "" {
		return nil
	}
	likeHours := slices.ContainsFunc([]float64{8, 12, 24, 48, 168}, func(hours float64) bool { return isNumber(given.text, hours) })
	if isDate(l.cell(row, l.when).text) {
		return fmt.Errorf("%s may be hours or days; head it II (h) or II (d)", given.text)
	} else if likeHours && l.when == timeRole {
		return fmt.Errorf("%s looks like hours, but times are days unless they say so; head them time (h) or time (d)", given.text)
	}
	return nil
}
