package table

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// maxHeading is the longest text that is searched for a unit without brackets.
const maxHeading = 200

const (
	siUnit    = `(?:[kdcmμunpf]|mc)?(?:g|l|m|s|mol|gy|sv|bq|pa|hz|v|j|w|iu|u|eq)`
	otherUnit = `%|°[cf]?|k|d|h|hrs?|wk|(?:sec|second|min|minute|hour|day|week|month|year|cell|count|unit|gray|rad)s?|copies|percent|pp[mb]|mmhg|cc|a\.?u\.?`
	oneUnit   = `(?:` + siUnit + `|` + otherUnit + `)(?:\^?[-−]?[1-3])?`
)

var (
	// anyUnit matches products and ratios such as mg/m², 1/day and mg_per_kg.
	anyUnit = regexp.MustCompile(`^(?:1/|per[ _.])?` + oneUnit + `(?:(?:[ _./·*]+|[ _.]per[ _.])` + oneUnit + `)*$`)
	// squared matches the unit of a variance, such as (mg/L)^2.
	squared = regexp.MustCompile(`^\((.+)\)\^?2$`)
	// noUnit is what a row of units has under names and dates.
	noUnit    = regexp.MustCompile(`^(?:-*|[ymd]{2,4}[-/.][ymd]{2,3}[-/.][ymd]{2,4}|hh:?mm)$`)
	bracketed = regexp.MustCompile(`\s*[(\[]\s*(.*?)\s*[)\]]$`)
	// qualifier, in brackets, makes a column another quantity: c[2] is not c, nor is "dose (total)" a dose.
	qualifier = regexp.MustCompile(`(?i)^[\d\s,]{2,}$|^[02-9]$|\b(?:sd|se|sem|std|cv|var|variance|err|error|log\d*|ln|total|cumulative|planned)\b`)
)

// IsUnit reports whether text is a usual unit of measurement.
func IsUnit(text string) bool {
	return anyUnit.MatchString(squared.ReplaceAllString(strings.ToLower(norm.NFKC.String(text)), "$1"))
}

// cutBrackets parts "dose (Gy)" into its name and unit.
func cutBrackets(heading string) (name, unit string) {
	words := bracketed.FindStringSubmatch(heading)
	if words == nil || qualifier.MatchString(words[1]) || strings.HasSuffix(heading, "[1]") {
		return heading, ""
	}
	return strings.TrimSuffix(heading, words[0]), words[1]
}

// reading is one way to part a heading.
type reading struct{ name, unit string }

// readings returns the ways in which a heading is a name and a unit, the longest name first.
func readings(heading string) []reading {
	all := []reading{{heading, ""}}
	if name, unit := cutBrackets(heading); name != heading {
		return append(all, reading{name, unit})
	}
	heading = strings.TrimRight(heading, ".") // R turns "Dose (Gy)" into Dose..Gy.
	for i := min(len(heading), maxHeading) - 1; i > 0; i-- {
		if unit := heading[i+1:]; strings.ContainsRune(" _.,/", rune(heading[i])) && IsUnit(unit) {
			name := strings.TrimRight(heading[:i], " _.,/")
			unit = strings.NewReplacer("_per_", "/", " per ", "/", "_", "/", ".", "/").Replace(unit)
			all = append(all, reading{name, unit}, reading{strings.TrimSuffix(strings.TrimSuffix(name, " in"), "_in"), unit})
		}
	}
	return all
}

// isUnits reports whether the row is like "(mm), (mm)" or, under a row of headings, "mg/L, mg/L".
func (r Row) isUnits(isUnderHeadings bool) bool {
	for _, cell := range r.Cells {
		if isBareUnit := isUnderHeadings && (IsUnit(cell) || noUnit.MatchString(strings.ToLower(cell))); !isBareUnit && Normalize(cell) != "" {
			return false
		}
	}
	return true
}

// withUnit appends a cell of the row of units to its heading.
func withUnit(heading, unit string) string {
	if noUnit.MatchString(strings.ToLower(unit)) || bracketed.MatchString(heading) {
		return heading
	}
	if bracketed.MatchString(unit) {
		return heading + unit
	}
	return heading + "(" + unit + ")"
}
