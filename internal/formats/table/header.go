package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxPreamble is how many rows are searched for the header.
const maxPreamble = 30

var unit = regexp.MustCompile(`\s*[(\[].*[)\]]$`)

// Normalize turns a heading such as "Noise variance (mm²)" into noise_variance.
func Normalize(heading string) string {
	heading = strings.ToLower(unit.ReplaceAllString(heading, ""))
	return strings.Join(strings.FieldsFunc(heading, func(r rune) bool { return unicode.IsSpace(r) || r == '-' || r == '#' }), "_")
}

func (r Row) hasNumber() bool { return slices.ContainsFunc(r.Cells, IsNumber) }

func (r Row) hasWord() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" && !IsNumber(cell) })
}

// isComment spares a row of data whose first cell is a name such as #3, or #N/A.
func (r Row) isComment() bool {
	return strings.HasPrefix(r.Cells[0], "#") && (r.Cells[0] == "#" || !r.hasNumber())
}

// isUnits reports whether the row is like "(mm), (mm)".
func (r Row) isUnits() bool {
	return !slices.ContainsFunc(r.Cells, func(cell string) bool { return Normalize(cell) != "" })
}

// firstDataRow returns the row after the header, or without one the first row
// with a number, or -1. The header is the last row of nothing but words, as wide
// as the next, that has only text above it.
func firstDataRow(rows []Row) int {
	start := 0
	for i := 0; i < min(maxPreamble, len(rows)-1) && rows[i].hasWord(); i++ {
		if !rows[i].hasNumber() && !rows[i].isComment() && len(rows[i].Cells) >= len(rows[i+1].Cells) {
			start = i + 1
		}
	}
	for i := start; i < len(rows); i++ {
		row, next := rows[i], rows[min(i+1, len(rows)-1)]
		isTitle := !row.hasNumber() || row.hasWord() && !next.hasWord() && len(row.Cells) != len(next.Cells)
		if !row.isComment() && (start > 0 || !isTitle) {
			return i
		}
	}
	return -1
}

// setHeader takes the last row of the preamble as the header, unless it is a title.
func (t *Table) setHeader(separator rune) {
	var cells, units []string
	for _, row := range t.Preamble {
		if row.isUnits() {
			units = row.Cells
		} else if !row.isComment() || cells == nil || len(row.Cells) >= t.Width() {
			cells = row.Cells
		}
	}
	if len(cells) > t.Width() && (cells[0] == "#" || cells[0] == "%") {
		cells = cells[1:]
	}
	if len(cells) < t.Width() || separator == ' ' && len(cells) > t.Width() && t.Width() == 1 {
		return
	}
	for column, cell := range cells {
		if t.Header = append(t.Header, Normalize(cell)); column < len(units) {
			cell += units[column]
		}
		t.Headings = append(t.Headings, cell)
	}
}
