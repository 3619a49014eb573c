package logbook

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

// belowMark matches the words for a reading below its limit, and any limit after them, as in "BLQ (<0.05)".
var belowMark = regexp.MustCompile(`(?i)^(?:<\s*)?(?:bl?o?[lq]|bl?[oq][dlq]|bll?oq|l?lo[dq]|[mb]?dl|n\.?d\.?|not detected|non-?detect|undetect(?:ed|able)|below (?:the )?(?:limit|l?lo[dq]))` +
	`\s*(?:[(\[]?\s*(?:<|<=|≤)?\s*([-+−]?[\d.,]+(?:e[-+]?\d+)?)\s*[)\]]?)?$`)

func isMissing(text string) bool {
	x, isNumber := table.ParseNumber(text)
	return isNumber && math.IsNaN(x) || slices.Contains([]string{"", "-", "–", "—", "none", "missing", "<na>"}, strings.ToLower(text))
}

// parseReading gives NaN for a limit that the cell leaves out.
func parseReading(text string) (value float64, below, ok bool) {
	limit, below := table.CutBelow(text)
	if words := belowMark.FindStringSubmatch(text); words != nil {
		limit, below = cmp.Or(words[1], "NaN"), true
	}
	value, ok = table.ParseNumber(limit)
	return value, below, ok
}

func isReading(text string) bool {
	_, _, ok := parseReading(text)
	return ok
}

// text returns a row's cell in a role, or "" if that is missing.
func (s *sheet) text(row table.Row, r role) string {
	if !s.has(r) || isMissing(row.Cells[s.columns[r][0].position]) {
		return ""
	}
	return row.Cells[s.columns[r][0].position]
}

// flagged reports whether a row says yes in any column of a role.
func (s *sheet) flagged(row table.Row, r role) (bool, error) {
	for _, c := range s.columns[r] {
		text := strings.ToLower(row.Cells[c.position])
		switch number, isNumber := table.ParseNumber(text); {
		case isMissing(text), isNumber && number == 0, slices.Contains([]string{"false", "f", "no", "n", "="}, text):
		case number == 1, number > 1 && r == skipRole, slices.Contains([]string{"true", "t", "yes", "y", "<"}, text), belowMark.MatchString(text):
			return true, nil
		default:
			return false, fmt.Errorf("line %d, column %d: %.40q is not understood under %s, which takes 1 or 0", row.Line, c.position+1, row.Cells[c.position], s.heading(c))
		}
	}
	return false, nil
}

// entriesOf returns the readings of row number i, without their day.
func (s *sheet) entriesOf(row table.Row, i int) (entries []Entry, err error) {
	flagged, err := s.flagged(row, belowRole)
	if err != nil {
		return nil, err
	}
	// NONMEM's tables may mark a reading below its limit as missing too.
	if skipped, err := s.flagged(row, skipRole); err != nil || skipped && !flagged {
		return nil, err
	}
	for _, from := range s.sources {
		text := row.Cells[from.position]
		if isMissing(text) && !flagged {
			continue
		}
		e := Entry{Line: row.Line, Column: from.position + 1, Sensor: from.sensor, Unit: cmp.Or(s.text(row, unitRole), from.unit)}
		if err := s.identify(&e, row, i); err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if err := s.measure(&e, row, flagged); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, nil
}

func (s *sheet) identify(e *Entry, row table.Row, i int) (err error) {
	unit := ""
	switch e.Sensor {
	case ordered:
		e.Sensor = i
	case named:
		e.Sensor, unit, err = s.Find(row.Cells[s.columns[nameRole][0].position])
	}
	e.Unit = cmp.Or(unit, e.Unit)
	return err
}

// measure sets the value. A limit is the cell's, or else the row's, or else the study's. Only
// without those is it the value that stands beside a flag, which is often half of it, or 0.
func (s *sheet) measure(e *Entry, row table.Row, flagged bool) (err error) {
	text := row.Cells[e.Column-1]
	value, below, ok := parseReading(text)
	switch {
	case strings.HasPrefix(text, ">"):
		return fmt.Errorf("%s: %.40q lies above a limit, and only readings below one can be fitted", e.Place(), text)
	case !ok && !isMissing(text):
		_, err = row.Number(e.Column - 1)
		return err
	case math.IsInf(value, 0):
		return fmt.Errorf("%s: a reading cannot be infinite", e.Place())
	}
	if e.Value, e.Below = value, below || flagged; !e.Below || below && !math.IsNaN(value) {
		return nil
	}
	if s.text(row, limitRole) != "" {
		c := s.columns[limitRole][0]
		if e.Value, err = row.Finite(c.position); err == nil && (e.Value <= 0 || c.unit != "" && e.Unit != "" && c.unit != e.Unit) {
			err = fmt.Errorf("line %d, column %d: %s must give a limit above 0, in the unit of the reading", row.Line, c.position+1, s.heading(c))
		}
		return err
	}
	if stated := s.Limit(e.Sensor); !math.IsNaN(stated) {
		e.Value = stated
	} else if !(value > 0) {
		return fmt.Errorf("%s: the reading %.40q is below a limit that is not stated; write it as <0.05, or add a column limit, or detection_limit under [observation]", e.Place(), text)
	}
	return nil
}
