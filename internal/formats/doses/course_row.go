package doses

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

var (
	amountRoles = []role{eachRole, dailyRole, doseRole, amtRole, totalRole}
	quantity    = regexp.MustCompile(`^([-+]?[\d.,]+) ?(\pL.*)$`)
	perDose     = regexp.MustCompile(`(?i) ?(?:/| per ) ?(?:(day|d)|fraction|fx|dose)$`)
	grouped     = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

// courses reads the rows of a treatment.
func (l *List) courses(kind Kind, t Treatment) ([]*course, error) {
	courses, sum := make([]*course, len(t.rows)), 0.0
	for i, row := range t.rows {
		c := &course{kind: kind, start: l.Start, usuallyDaily: t.Drug != nil && t.Drug.daily, last: math.NaN()}
		var err error
		if c.Day, err = l.firstDay(row); err != nil {
			return nil, err
		}
		if err := cmp.Or(l.readAmounts(row, c), l.readCount(row, c), l.readInterval(row, c), l.readLast(row, c)); err != nil {
			return nil, err
		}
		c.Place, courses[i], sum = l.place(row, -1), c, sum+c.Amount
	}
	// Where each dose has its row, a running total or the word "daily" only describes them.
	gaps := map[float64]bool{}
	for i := 1; i < len(courses); i++ {
		gaps[math.Round(24*math.Abs(courses[i].Day-courses[i-1].Day))] = true
	}
	for _, c := range courses {
		isSingle := c.count == 1 || c.count == 0 && math.IsNaN(c.last) && (c.every == 0 || gaps[math.Round(24*c.every)])
		if isSingle && c.Amount > 0 && c.total <= sum*(1+rounding) {
			c.count, c.total = 1, 0
		}
	}
	if l.has(amtRole) && l.when == timeRole && l.timeUnit(t.rows[0]) == "" && len(gaps) == 1 && (gaps[24*24] || gaps[24*12]) {
		l.warnf("its times are taken as days, but look like hours; head them time (h) or time (d)")
	}
	return courses, nil
}

func (l *List) timeUnit(row table.Row) string {
	return cmp.Or(l.cell(row, l.when).unit, l.cell(row, timeUnitRole).text)
}

// readAmounts reads the dose of each time, and of the whole course, in one unit.
func (l *List) readAmounts(row table.Row, c *course) error {
	each, whole := l.cell(row, eachRole, dailyRole), l.cell(row, totalRole)
	c.isEach, c.isDaily = each.text != "", l.cell(row, dailyRole).text != ""
	if plain := l.cell(row, doseRole, amtRole); each.text == "" {
		each = plain
	} else if whole.text == "" {
		whole = plain
	}
	if each.text == "" && whole.text == "" {
		return l.blame(row, l.cell(row, amountRoles...), errors.New("the dose is missing, and must be a plain number"))
	}
	units := []string{l.cell(row, doseUnitRole).text}
	for i, amount := range []*float64{&c.Amount, &c.total} {
		given := []cell{each, whole}[i]
		if given.text == "" {
			continue
		}
		number, unit, ok := splitQuantity(given.text)
		if !ok || l.Key != "" && grouped.MatchString(given.text) {
			return l.blame(row, given, fmt.Errorf("the dose %.40q must be a plain number, with no thousands separator", given.text))
		}
		*amount, units = number, append(units, unit, given.unit)
	}
	return l.blame(row, cell{column: -1}, c.settleUnit(units))
}

// splitQuantity reads a finite number, and any unit after it.
func splitQuantity(text string) (number float64, unit string, ok bool) {
	number, ok = table.ParseNumber(text)
	if words := quantity.FindStringSubmatch(text); !ok && words != nil && !grouped.MatchString(words[1]) {
		number, ok = table.ParseNumber(words[1])
		unit = words[2]
	}
	return number, unit, ok && !math.IsNaN(number) && !math.IsInf(number, 0)
}

// settleUnit takes the unit that a row's cells and headings agree on.
func (c *course) settleUnit(names []string) error {
	var agreed unit
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == "" }) {
		if words := perDose.FindStringSubmatch(name); words != nil {
			name, c.isEach, c.isDaily = strings.TrimSuffix(name, words[0]), true, c.isDaily || words[1] != ""
		}
		u, err := c.kind.unit(name)
		if err != nil {
			return err
		}
		if c.Unit != "" && u != agreed {
			return fmt.Errorf("the dose has both the units %.40q and %.40q; remove one", c.Unit, name)
		}
		c.Unit, agreed = cmp.Or(c.Unit, name), u
	}
	return nil
}

func (l *List) readCount(row table.Row, c *course) error {
	count, first := l.cell(row, countRole), 0.0
	if more := l.cell(row, addlRole); count.text == "" && more.column >= 0 {
		count, first, c.isEach = cell{cmp.Or(more.text, "0"), "", more.column}, 1, true
	} else if more.text != "" {
		return l.blame(row, more, fmt.Errorf("it counts the doses, and so does %s; remove one", l.heading(count.column)))
	}
	if count.text == "" {
		return nil
	}
	n, ok := table.ParseNumber(count.text)
	if n += first; !ok || n != math.Trunc(n) || n < 1 || n > MaxDoses {
		return l.blame(row, count, fmt.Errorf("%.40q must be a whole number that gives the course from 1 dose to the limit of %d", count.text, MaxDoses))
	}
	c.count = int(n)
	return nil
}

// readLast reads the last day of a course, or its length, which counts the first day and the last.
func (l *List) readLast(row table.Row, c *course) (err error) {
	last, length := l.cell(row, lastRole), l.cell(row, durationRole)
	if l.lasting {
		length = l.cell(row, durationRole, daysRole)
	}
	if last.text != "" {
		last.unit = cmp.Or(last.unit, l.timeUnit(row))
		if c.last, err = l.day(row, last); err == nil && c.last <= c.Day-1 {
			err = fmt.Errorf("the course ends on %.40q, before it starts", last.text)
		}
		return l.blame(row, last, err)
	}
	if length.text == "" {
		return nil
	}
	days, err := span(length, l.timeUnit(row))
	c.last = c.Day + max(0, days-cmp.Or(min(1, c.every), 1))
	return l.blame(row, length, err)
}

// span reads a time above 0, in days. Its unit follows it, or is in its heading, or else is the usual one.
func span(c cell, usual string) (float64, error) {
	number, unit, ok := splitQuantity(c.text)
	if !ok || number <= 0 {
		return 0, fmt.Errorf("%.40q must be a time above 0, such as 7, 12 h or 3 weeks", c.text)
	}
	return inDays(number, cmp.Or(unit, c.unit, usual))
}
