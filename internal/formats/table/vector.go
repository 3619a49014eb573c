package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Straighten gives the usual form to a table of values as pandas, R, MATLAB or
// NumPy write one, where the number of values is one that fits.
func (t *Table) Straighten(fits func(n int) bool) {
	t.adoptNumberedHeader(fits)
	t.nameRowColumn()
	// One row, which may start with its own name or number.
	if row := t.Rows[0]; len(t.Rows) == 1 && t.Width() > 1 {
		if len(t.Header) > 0 && t.Header[0] == "" {
			row.Cells = row.Cells[1:]
		}
		if fits(len(row.Cells)) {
			t.Header, t.Headings, t.Rows = nil, nil, nil
			for _, cell := range row.Cells {
				t.Rows = append(t.Rows, Row{row.Line, []string{cell}})
			}
		}
	}
}

// placeholder matches the labels that R, pandas, MATLAB and spreadsheets give to what has no name.
var placeholder = regexp.MustCompile(`(?i)^(|values?|(v|x|var|col|column|row|unnamed:)?[ _.]?\d*|\[,?\d+,?\])$`)

// IsPlaceholder reports whether a label, such as V1, says nothing of what it labels.
func IsPlaceholder(label string) bool { return placeholder.MatchString(label) }

// Counts reports whether the row is like "0,1,2" or ",0,1".
func (r Row) Counts() bool {
	numbers := r.Cells
	if numbers[0] == "" {
		numbers = numbers[1:]
	}
	for i, cell := range numbers {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// HeadRowNames gives the heading "" to a first column that names or numbers the rows, as pandas and R write one.
func (t *Table) HeadRowNames() {
	t.adoptNumberedHeader(func(int) bool { return false })
	t.nameRowColumn()
}

// adoptNumberedHeader takes a first row such as ",0,1" as the header: pandas numbers
// the columns that have no names.
func (t *Table) adoptNumberedHeader(fits func(n int) bool) {
	if t.Header != nil || len(t.Rows) < 2 {
		return
	}
	first := t.Rows[0].Cells
	indexed := first[0] == ""
	if !t.Rows[0].Counts() {
		return
	}
	oneTooMany := fits(len(t.Rows)-1) && !fits(len(t.Rows)) && len(first) != 2
	if !indexed && !oneTooMany && (len(t.Rows) != 2 || !fits(len(first))) {
		return
	}
	t.Header, t.Headings, t.Preamble, t.Rows = first, first, append(t.Preamble, t.Rows[0]), t.Rows[1:]
	if len(first) == 1 && slices.ContainsFunc(t.Rows, func(r Row) bool { return !strings.ContainsAny(r.Cells[0], ".,eE") }) {
		t.Warnings = append(t.Warnings, `it has one row too many, so the first, "0", is taken as the header that pandas writes`)
	}
}

// nameRowColumn completes a header that lacks the first column, which counts the rows in R's write.table.
func (t *Table) nameRowColumn() {
	if t.Header != nil || len(t.Preamble) == 0 || t.Rows[0].Cells[0] != "1" || t.Width() < 3 {
		return
	}
	if last := t.Preamble[len(t.Preamble)-1]; len(last.Cells) == t.Width()-1 && !last.isComment() {
		t.head(Row{last.Line, append([]string{""}, last.Cells...)}, nil)
	}
}
