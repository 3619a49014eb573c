package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxPreamble is how many rows are searched for the header.
const maxPreamble = 30

// failedCell matches what a spreadsheet shows where it has no number to show.
var failedCell = regexp.MustCompile(`^(#[A-Z/0]+[!?]|###+|Err:\d+)$`)

// Normalize turns a heading such as "Noise variance (mm²)" into noise_variance.
func Normalize(heading string) string {
	heading = strings.ToLower(bracketed.ReplaceAllString(heading, ""))
	return strings.Join(strings.FieldsFunc(heading, func(r rune) bool { return unicode.IsSpace(r) || r == '-' || r == '#' }), "_")
}

func (r Row) hasNumber() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return isValue(cell) || failedCell.MatchString(cell) })
}

func (r Row) hasWord() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" && !isValue(cell) })
}

// isComment spares a row of data whose first cell is a name such as #3, or #N/A.
func (r Row) isComment() bool {
	return strings.HasPrefix(r.Cells[0], "#") && (r.Cells[0] == "#" || !r.hasNumber())
}

// firstDataRow returns the row after the header, or without one the first row
// with a number, or -1. The header is the last row of nothing but words, as wide
// as the next, that has only text above it.
func firstDataRow(rows []Row) int {
	start := 0
	for i := 0; i < min(maxPreamble, len(rows)-1) && rows[i].hasWord(); i++ {
		// A row of units ends early where the last columns have none.
		isFull := len(rows[i].Cells) >= len(rows[i+1].Cells) || i > 0 && i == start && rows[i].Cells[0] == "" && rows[i].isUnits(true)
		if !rows[i].hasNumber() && !rows[i].isComment() && isFull {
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

// isUnderHeadings reports whether a row of the preamble follows one as wide as the table.
func (t *Table) isUnderHeadings(i int) bool {
	return i > 0 && len(t.Preamble[i-1].Cells) >= max(t.Width(), 2) && !t.Preamble[i-1].isComment()
}

// setHeader takes the last row of the preamble as the header, unless it is a title.
func (t *Table) setHeader(separator rune) {
	var header, units Row
	for i, row := range t.Preamble {
		if row.isUnits(t.isUnderHeadings(i)) {
			units = row
		} else if !row.isComment() || header.Cells == nil || len(row.Cells) >= t.Width() {
			header = row
		}
	}
	if len(header.Cells) >= t.Width() && (separator != ' ' || t.Width() > 1 || len(t.unmarked(header)) == 1) {
		t.head(header, units.Cells)
	}
}

// unmarked returns the cells of a header without a mark that makes it a comment.
func (t *Table) unmarked(header Row) []string {
	if len(header.Cells) > t.Width() && (header.Cells[0] == "#" || header.Cells[0] == "%") {
		return header.Cells[1:]
	}
	return header.Cells
}

func (t *Table) head(header Row, units []string) {
	t.Header, t.Headings, t.HeaderLine = nil, nil, header.Line
	for column, cell := range t.unmarked(header) {
		if t.Header = append(t.Header, Normalize(cell)); column < len(units) {
			cell = withUnit(cell, units[column])
		}
		t.Headings = append(t.Headings, cell)
	}
}
