package logbook

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

// role is what a column says.
type role int

const (
	dayRole  role = iota
	timeRole      // days or dates, or beside dates the time of day
	dateRole
	nameRole
	idRole // names the sensors, or else the subject
	valueRole
	unitRole
	limitRole
	subjectRole
	skipRole // anything but 0 marks a row that is no reading
	remarkRole
	belowRole
	sensorRole
	otherRole
	numRoles
)

var synonyms = [numRoles]string{
	dayRole: "day days study_day", timeRole: "time times t hour hours minute minutes second seconds week weeks time_of_day clock",
	dateRole: "date datetime timestamp sample_date", idRole: "id",
	nameRole:  "name sensor label output sensor_name sensor_id output_name analyte variable well site station place location dvid",
	valueRole: "value values reading readings measurement measured observation observed result dv concentration conc count counts",
	unitRole:  "unit units", limitRole: "limit detection_limit limit_of_detection lod llod loq lloq",
	subjectRole: "subject subject_id subjid usubjid patient patient_id animal", skipRole: "mdv evid",
	remarkRole: "note notes comment comments remark remarks replicate rep repeat",
	belowRole:  "blq bql bloq cens censored below below_limit qualifier",
}

// weighty matches the other headings that may change what a reading means, or how far to trust it.
var weighty = regexp.MustCompile(`dilut|factor|scale|multipl|offset|weight|exclu|inclu|valid|outlier|reject|flag|quality|status|noise|varia|error|uncert|sigma|` +
	`cens|limit|detect|quantif|(^|[^a-z])(sd|se|sem|std|cv|var|err|qc|log\d*|ln|u?loq|units?|ignore)([^a-z]|$)`)

func (s *sheet) isWeighty(position int) bool {
	return weighty.MatchString(strings.ToLower(s.Headings[position]))
}

// column is one that has a heading.
type column struct {
	position int
	word     string // the synonym that it matched
	unit     string // from its heading
}

func (s *sheet) heading(c column) string {
	return fmt.Sprintf("the heading %.60q", s.Headings[c.position])
}

// words returns the synonyms of the roles below some end. A sensor's name is none of them.
func (s *sheet) words(end role) (words []string, roles []role) {
	taken := map[string]bool{}
	for _, name := range s.Names {
		if len(name) > 1 { // a temperature T leaves t for the time
			name = table.Fold(name)
		}
		taken[name] = true
	}
	for r := range end {
		for word := range strings.FieldsSeq(synonyms[r]) {
			if !taken[table.Fold(word)] {
				words, roles = append(words, word), append(roles, r)
			}
		}
	}
	return words, roles
}

// findHeader takes the row with most roles, or else with most names. A long table has names
// in its rows, and a reading such as BLQ may be spelt like a heading, so neither counts at first.
func (s *sheet) findHeader() error {
	words, roles := s.words(belowRole)
	known := table.NewNames(words...)
	isTime := func(cell string) bool { word, _ := known.Find(cell); return word >= 0 && roles[word] <= dateRole }
	switch first := s.Rows[0].Cells; {
	case len(s.Rows) == 1:
	case slices.ContainsFunc(first, isTime): // above sensors that go by number
		s.Preamble, s.Rows = append(slices.Clone(s.Preamble), s.Rows[0]), s.Rows[1:]
	case slices.Equal(first, []string{"", "0"}): // as pandas heads a series
		s.Rows = s.Rows[1:]
	}
	byRoles := *s.Table
	byRoles.Rows = slices.Clone(s.Rows)
	found, refusal := byRoles.Match(known)
	if refusal == nil && found.Any() {
		*s.Table = byRoles
		return nil
	}
	s.ReclaimRows(s.isName)
	found, err := s.Match(table.NewNames(s.Names...))
	if err != nil || found.Any() { // a title above the names may be spelt like a role
		return err
	}
	return refusal
}

// isName reports whether a cell is a sensor's name, and not only its number.
func (s *sheet) isName(cell string) bool {
	sensor, _, err := s.Find(cell)
	return err == nil && s.Names != nil && (!table.IsNumber(cell) || s.Names[sensor] == cell)
}

func (s *sheet) assignRoles() error {
	words, roles := s.words(sensorRole)
	known := table.NewNames(words...)
	for position, heading := range s.Headings {
		r, c := otherRole, column{position: position}
		_, _, err := s.Find(heading)
		switch word, unit := known.Find(heading); {
		case word >= 0 && !slices.Contains(s.Names, heading):
			r, c.word, c.unit = roles[word], words[word], unit
		case err == nil:
			r = sensorRole
		case s.Header[position] == "":
			continue
		}
		if r >= nameRole && r <= limitRole && s.has(r) {
			return fmt.Errorf("line %d: %s and %s mean the same; remove one", s.HeaderLine, s.heading(s.columns[r][0]), s.heading(c))
		}
		s.columns[r] = append(s.columns[r], c)
	}
	if s.has(idRole) {
		r, first := subjectRole, s.Rows[0].Cells[s.columns[idRole][0].position]
		if !s.has(nameRole, sensorRole) && (s.day != nil || s.isName(first)) {
			r = nameRole
		}
		s.columns[r] = append(s.columns[r], s.columns[idRole]...)
	}
	return nil
}

func (s *sheet) has(roles ...role) bool {
	return slices.ContainsFunc(roles, func(r role) bool { return len(s.columns[r]) > 0 })
}

// judgeOthers refuses a heading that is not understood, or warns of it. One day's long table has
// always been read beside any other column, so that only warns.
func (s *sheet) judgeOthers() error {
	for _, c := range s.columns[otherRole] {
		holds := func(test func(string) bool) bool {
			return slices.ContainsFunc(s.Rows, func(row table.Row) bool { return !isMissing(row.Cells[c.position]) && test(row.Cells[c.position]) })
		}
		switch _, _, err := s.Find(s.Headings[c.position]); {
		case !holds(func(string) bool { return true }):
		case s.isWeighty(c.position) && (s.day == nil || !s.has(nameRole)):
			return s.notUnderstood(c)
		case s.has(sensorRole) && holds(isReading):
			return fmt.Errorf("line %d: %w", s.HeaderLine, err)
		default:
			s.warnf("%s is ignored; the usual ones are day, date, sensor and value, or a sensor's name", s.heading(c))
		}
	}
	return nil
}

func (s *sheet) notUnderstood(c column) error {
	return fmt.Errorf("line %d: %s may change what a reading means, and is not understood; apply it to the readings or to the study's noise, and remove it",
		s.HeaderLine, s.heading(c))
}
