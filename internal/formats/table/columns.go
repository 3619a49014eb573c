package table

import (
	"fmt"
	"slices"
)

// Columns says where a table has each of some names.
type Columns struct {
	Of     []int    // for each name its column, or -1
	Units  []string // for each name the unit in its heading, or ""
	Others []int    // the columns that have a heading, but none of the names
}

// Any reports whether any name heads a column.
func (c Columns) Any() bool {
	return slices.ContainsFunc(c.Of, func(column int) bool { return column >= 0 })
}

// Match finds names among the headings, in any order and by the rule of [Names.Find].
// The header becomes the row above the numbers that has most of the names, and
// what lies under it is data or units, so no row is passed over as a title. The
// caller must refuse or warn of Others. A name that heads two columns is an error.
func (t *Table) Match(names Names) (Columns, error) {
	c := Columns{Of: slices.Repeat([]int{-1}, len(names.names)), Units: make([]string, len(names.names))}
	if err := t.headWith(names); err != nil {
		return c, err
	}
	for column, heading := range t.Headings {
		switch name, unit := names.Find(heading); {
		case name >= 0 && c.Of[name] >= 0:
			return c, fmt.Errorf("line %d: %.60q heads two columns, %d and %d", t.HeaderLine, names.names[name], c.Of[name]+1, column+1)
		case name >= 0:
			c.Of[name], c.Units[name] = column, unit
		case t.Header[column] != "":
			c.Others = append(c.Others, column)
		}
	}
	return c, nil
}

// headWith makes the last row of the preamble that has most of the names the header.
func (t *Table) headWith(names Names) error {
	best, most := -1, 1
	for i, row := range t.Preamble {
		found := len(slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return !names.has(cell) }))
		if found >= most && len(row.Cells) >= t.Width()-1 && !row.isUnits(t.isUnderHeadings(i) && found <= most) {
			best, most = i, found
		}
	}
	if best < 0 {
		return nil
	}
	header, end := t.Preamble[best], best+1
	for end < len(t.Preamble) && (t.Preamble[end].isUnits(true) || t.Preamble[end].isComment()) {
		end++
	}
	if end == len(t.Preamble) && header.Line == t.HeaderLine {
		return nil
	}
	t.Preamble, t.Rows = t.Preamble[:end], slices.DeleteFunc(slices.Concat(t.Preamble[end:], t.Rows), Row.isComment)
	var units []string
	if under := slices.IndexFunc(t.Preamble[best+1:], func(row Row) bool { return row.isUnits(true) }); under >= 0 {
		units = t.Preamble[best+1+under].Cells
	}
	// R's write.table has no heading over the rows' names or numbers.
	if first := t.Rows[0].Cells; len(header.Cells) == len(first)-1 && (first[0] == "1" || names.has(first[0])) {
		header.Cells = append([]string{""}, header.Cells...)
	}
	if len(header.Cells) < t.Width() {
		return fmt.Errorf("line %d has %d headings for %d columns; give each column one", header.Line, len(header.Cells), t.Width())
	}
	t.head(header, units)
	return t.align()
}

// ReclaimRows is for a table whose rows start with names. A first row that has a word in
// place of its number was taken for the header, and becomes data again.
func (t *Table) ReclaimRows(isName func(cell string) bool) {
	for _, row := range slices.Backward(t.Preamble) {
		if len(row.Cells) != t.Width() || t.Width() < 2 || !isName(row.Cells[0]) || !isName(t.Rows[0].Cells[0]) {
			return
		}
		t.Header, t.Headings, t.Preamble, t.Rows = nil, nil, t.Preamble[:len(t.Preamble)-1], slices.Insert(t.Rows, 0, row)
		t.setHeader(',')
	}
}
