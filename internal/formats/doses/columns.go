package doses

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

// role is what a column, or a key of a record, says.
type role int

const (
	dateRole role = iota
	dayRole
	timeRole // days, dates, or beside either the time of day
	daysRole // days, or beside dates the length of a course
	timeUnitRole
	doseRole
	amtRole // a dose, in a table whose other rows are observations
	eachRole
	dailyRole
	totalRole
	doseUnitRole
	drugRole
	treatmentRole
	typeRole // may name the treatment, or anything else
	countRole
	addlRole
	iiRole // in the unit of the times
	intervalRole
	frequencyRole
	lastRole
	durationRole
	statusRole
	eventRole
	rateRole
	subjectRole
	idRole // may number the subjects, or the rows
	compartmentRole
	steadyRole
	observedRole
	numRoles
)

var synonyms = [numRoles]string{
	dateRole: "date datetime timestamp treatment_date dose_date date_given administration_date start_date first_date date_from exstdtc",
	dayRole:  "day t start begin from first first_day start_day study_day dose_day treatment_day",
	timeRole: "time start_time time_of_day clock dose_time", daysRole: "days", timeUnitRole: "time_unit time_units",
	doseRole: "dose doses amount dosage exdose", amtRole: "amt",
	eachRole:     "dose_per_fraction fraction_dose dose_per_fx dose/fraction dose/fx fraction_size single_dose",
	dailyRole:    "daily_dose dose_per_day dose/day",
	totalRole:    "total_dose dose_total total course_dose",
	doseUnitRole: "unit units dose_unit dose_units amount_unit amount_units amt_unit exdosu",
	drugRole:     "drug drug_name agent medication medicine compound", treatmentRole: "treatment therapy extrt",
	typeRole:  "type name modality drug_type treatment_type",
	countRole: "fractions n_fractions num_fractions no_of_fractions number_of_fractions fraction_count n_fx n_doses num_doses number_of_doses",
	addlRole:  "addl additional_doses", iiRole: "ii tau", intervalRole: "interval every", frequencyRole: "frequency freq schedule exdosfrq",
	lastRole:     "end end_date end_day end_time last last_date last_day stop stop_date stop_day until to date_to exendtc",
	durationRole: "duration n_days number_of_days", statusRole: "status given administered delivered taken",
	eventRole: "evid", rateRole: "rate", compartmentRole: "cmt", steadyRole: "ss", observedRole: "dv mdv",
	subjectRole: "patient patient_id subject subject_id subjid usubjid animal mrn", idRole: "id",
}

var (
	headings, roles = func() (table.Names, []role) {
		var names []string
		var roles []role
		for r, list := range synonyms {
			for name := range strings.FieldsSeq(list) {
				names, roles = append(names, name), append(roles, role(r))
			}
		}
		return table.NewNames(names...), roles
	}()
	measured = []role{dateRole, dayRole, timeRole, daysRole, doseRole, amtRole, eachRole, dailyRole, totalRole, iiRole, intervalRole, lastRole, durationRole, rateRole, observedRole}
	// weighty matches the other headings that may change how much was given, or how often.
	weighty = regexp.MustCompile(`fractions|cycles|sessions|repe[at]|freq|interval|duration|schedule|reduc|percent|%|factor|multipl|` +
		`held|missed|skipped|omitted|cancel|(^|[^a-z])(weeks|times|per|daily|weekly|every|end|stop|until|units?|days)([^a-z]|$)`)
	unbracket = strings.NewReplacer("(", " ", ")", " ")
)

// column is one of those that have a role.
type column struct {
	position int
	unit     string // from its heading
}

// cell is what a row says in a role.
type cell struct {
	text, unit string
	column     int // -1 if the list has none for the role
}

// roleOf also knows a heading such as "Dose (total)".
func roleOf(heading string) (r role, unit string, known bool) {
	name, unit := headings.Find(unbracket.Replace(heading))
	if name < 0 || unit != "" {
		name, unit = headings.Find(heading)
	}
	if name < 0 || unit != "" && !slices.Contains(measured, roles[name]) {
		return 0, "", false
	}
	return roles[name], unit, true
}

// assignRoles understands each heading, or refuses it, or warns of it.
func (l *List) assignRoles() error {
	for position, heading := range l.Headings {
		r, unit, known := roleOf(heading)
		switch {
		case known:
			l.columns[r] = append(l.columns[r], column{position, unit})
		case table.Normalize(heading) == "" || !slices.ContainsFunc(l.Rows, func(row table.Row) bool { return !isMissing(row.Cells[position]) }):
		case weighty.MatchString(strings.ToLower(heading)):
			return fmt.Errorf("%s may describe a course or change a dose, and is not understood; remove it, and write a row for each dose as it was given",
				l.heading(position))
		default:
			l.warnf("%s is ignored; the usual ones are day, date, time, dose, unit and drug", l.heading(position))
		}
	}
	for _, row := range l.Rows {
		for r := range l.columns {
			if err := l.checkAgreement(row, role(r)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkAgreement refuses a row that says two things in one role.
func (l *List) checkAgreement(row table.Row, r role) error {
	if r == typeRole || r == subjectRole || r == observedRole {
		return nil
	}
	first := l.cell(row, r)
	for _, c := range l.columns[r] {
		if text := row.Cells[c.position]; !isMissing(text) && (text != first.text || c.unit != first.unit) {
			return fmt.Errorf("%s: %s and %s mean the same, but differ; remove one", l.place(row, -1), l.heading(first.column), l.heading(c.position))
		}
	}
	return nil
}

func isMissing(text string) bool {
	return slices.Contains([]string{"", ".", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none"}, strings.ToLower(text))
}

func (l *List) has(roles ...role) bool {
	return slices.ContainsFunc(roles, func(r role) bool { return l.columns[r] != nil })
}

// cell returns the first cell in one of the roles that is filled, or else an empty one.
func (l *List) cell(row table.Row, roles ...role) cell {
	empty := cell{column: -1}
	for _, r := range roles {
		for _, c := range l.columns[r] {
			if text := row.Cells[c.position]; !isMissing(text) {
				return cell{text, c.unit, c.position}
			} else if empty.column < 0 {
				empty = cell{"", c.unit, c.position}
			}
		}
	}
	return empty
}

// texts returns the filled cells of a role.
func (l *List) texts(r role) (texts []string) {
	for _, row := range l.Rows {
		if text := l.cell(row, r).text; text != "" {
			texts = append(texts, text)
		}
	}
	return texts
}
