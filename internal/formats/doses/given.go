package doses

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

var (
	wasGiven = strings.Fields("1 y yes true x given administered delivered taken done complete completed treated planned scheduled")
	notGiven = strings.Fields("0 n no false notgiven notdone held onhold withheld missed skipped omitted refused cancelled canceled")
)

// givenRows leaves out a pharmacologist's rows of observations, and doses that were not given.
func (l *List) givenRows() (rows []table.Row, err error) {
	withheld := 0
	for _, row := range l.Rows {
		isDose, err := l.isDose(row)
		if err != nil {
			return nil, err
		}
		switch status := l.cell(row, statusRole); {
		case !isDose:
		case status.column < 0, slices.Contains(wasGiven, table.Fold(status.text)):
			rows = append(rows, row)
		case slices.Contains(notGiven, table.Fold(status.text)):
			withheld++
		default:
			return nil, l.blame(row, status, fmt.Errorf("%.40q does not say whether the dose was given; write yes or no, or remove %s",
				status.text, l.heading(status.column)))
		}
	}
	if withheld > 0 {
		l.warnf("%s marks %d of the doses as not given, and they are left out", l.heading(l.columns[statusRole][0].position), withheld)
	}
	if rows == nil {
		return nil, errors.New("none of its rows is a dose that was given")
	}
	return rows, nil
}

// isDose follows NONMEM, where EVID is 1 for a dose, and 0 or 2 for other events.
func (l *List) isDose(row table.Row) (bool, error) {
	event, steady, rate := l.cell(row, eventRole), l.cell(row, steadyRole), l.cell(row, rateRole)
	hasAmount := l.cell(row, amountRoles...).text != "" && !isNumber(l.cell(row, amtRole).text, 0)
	switch isOther := isNumber(event.text, 0) || isNumber(event.text, 2); {
	case !hasAmount && (isOther || event.text == "" && l.has(amtRole, observedRole)):
		return false, nil
	case isOther && !l.has(amtRole): // a dose that is carried along as a covariate
		return false, nil
	case event.text != "" && !isNumber(event.text, 1):
		return false, l.blame(row, event, fmt.Errorf("EVID is %.40q, but must be 1 for a dose, or 0 or 2 in a row without one", event.text))
	case steady.text != "" && !isNumber(steady.text, 0):
		return false, l.blame(row, steady, errors.New("SS describes a course without a start; give its first dose, with ADDL and II"))
	case rate.text != "" && !isNumber(rate.text, 0):
		l.warnf("%s is ignored, so each dose is given at once; write a long infusion as several doses", l.heading(rate.column))
	}
	return true, nil
}

func isNumber(text string, want float64) bool {
	x, ok := table.ParseNumber(text)
	return ok && x == want
}

// checkOneSubject refuses the doses of several subjects or compartments, which would add up.
func (l *List) checkOneSubject() error {
	for _, r := range []role{subjectRole, idRole, compartmentRole} {
		values := slices.Compact(slices.Sorted(slices.Values(l.texts(r))))
		if len(values) < 2 || r == idRole && len(values) == len(l.Rows) && l.mayNumberRows() {
			continue
		}
		return fmt.Errorf("%s has both %.40q and %.40q, but the doses must be those of one subject, and one compartment; keep only their rows",
			l.heading(l.columns[r][0].position), values[0], values[1])
	}
	return nil
}

// mayNumberRows reports whether IDs that all differ may be those of rows, and not of subjects who get the same dose.
func (l *List) mayNumberRows() bool {
	seen := map[[4]string]bool{}
	for _, row := range l.Rows {
		seen[[4]string{l.cell(row, dateRole).text, l.cell(row, dayRole, daysRole).text, l.cell(row, timeRole).text, l.cell(row, nameRoles...).text}] = true
	}
	return len(seen) == len(l.Rows) && !l.has(amtRole, addlRole, eventRole)
}
