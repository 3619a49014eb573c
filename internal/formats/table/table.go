// Package table reads CSV files as people and spreadsheets save them.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sboed/sboed/internal/formats/text"
)

const (
	maxColumns  = 1024
	maxPreamble = 30 // rows that are searched for the header
)

// Row is one record, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
}

// Table holds the rows of data, all of one width, without titles and blank rows.
type Table struct {
	Header   []string // see Normalize; nil if the file has none
	Rows     []Row
	Warnings []string
}

// Width returns the number of columns.
func (t *Table) Width() int { return len(t.Rows[0].Cells) }

// Column returns the position of the first of names that the header has, or -1.
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		if i := slices.Index(t.Header, name); i >= 0 {
			return i
		}
	}
	return -1
}

var unit = regexp.MustCompile(`\s*[(\[].*[)\]]$`)

// Normalize turns a heading such as "Noise variance (mm²)" into noise_variance.
func Normalize(heading string) string {
	heading = strings.ToLower(unit.ReplaceAllString(heading, ""))
	return strings.Join(strings.FieldsFunc(heading, func(r rune) bool { return unicode.IsSpace(r) || r == '-' || r == '#' }), "_")
}

// Parse reads a table whose cells are separated by tabs, semicolons, bars,
// commas or spaces.
func Parse(data []byte) (*Table, error) { return parse(data, "\t;|,") }

// ParseColumn reads a table in which commas are known not to separate cells.
func ParseColumn(data []byte) (*Table, error) { return parse(data, "\t;|") }

func parse(data []byte, separators string) (*Table, error) {
	data, guessed := text.Clean(data)
	separator := findSeparator(data, separators)
	rows, err := split(data, separator)
	if err != nil {
		return nil, err
	}
	first := firstDataRow(rows)
	if first < 0 {
		return nil, errors.New("the file has no rows of numbers")
	}
	t := &Table{Rows: slices.DeleteFunc(rows[first:], Row.isComment)}
	if guessed {
		t.Warnings = append(t.Warnings, "the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong")
	}
	if first > 0 {
		t.setHeader(rows[first-1].Cells)
	}
	if err := t.align(); err != nil {
		return nil, err
	}
	return t, t.checkDecimalMarks(separator)
}

var quotedOrComment = regexp.MustCompile(`"[^"]*"|^\s*#.*`)

// findSeparator returns the first of separators that most lines have, or a space.
func findSeparator(data []byte, separators string) rune {
	counts, lines := map[rune]int{}, 0
	for line := range bytes.Lines(data) {
		if !bytes.ContainsAny(line, "0123456789") {
			continue
		}
		if line = bytes.TrimSpace(quotedOrComment.ReplaceAll(line, nil)); len(line) == 0 {
			continue
		}
		for _, separator := range separators {
			if bytes.ContainsRune(line, separator) {
				counts[separator]++
			}
		}
		if lines++; lines == 1000 {
			break
		}
	}
	for _, separator := range separators {
		if 2*counts[separator] > lines {
			return separator
		}
	}
	return ' '
}

// split returns the rows that hold anything, without their empty last cells.
func split(data []byte, separator rune) (rows []Row, err error) {
	if separator == ' ' {
		data = bytes.ReplaceAll(data, []byte("\t"), []byte(" "))
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		for i, cell := range cells {
			cells[i] = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > maxColumns {
			return nil, fmt.Errorf("line %d has %d cells, more than the limit of %d; write one row for each node or sensor", line, len(cells), maxColumns)
		}
		if len(cells) > 0 {
			rows = append(rows, Row{line, cells})
		}
	}
}

// isComment spares a row of data whose first cell is a name such as #3, or #N/A.
func (r Row) isComment() bool {
	return strings.HasPrefix(r.Cells[0], "#") && (r.Cells[0] == "#" || !r.hasNumber())
}
func (r Row) hasNumber() bool { return slices.ContainsFunc(r.Cells, IsNumber) }
func (r Row) hasWord() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" && !IsNumber(cell) })
}

// firstDataRow skips titles and the header. A title may hold numbers, so a row of
// nothing but words further down counts as the header if only text comes before it.
func firstDataRow(rows []Row) int {
	start := 0
	for i := 0; i < min(maxPreamble, len(rows)-1) && rows[i].hasWord(); i++ {
		if !rows[i].hasNumber() && !rows[i].isComment() && len(rows[i].Cells) >= len(rows[i+1].Cells) {
			start = i + 1
		}
	}
	for i := start; i < len(rows); i++ {
		isTitle := start == 0 && rows[i].hasWord() && i+1 < len(rows) && !rows[i+1].hasWord() && len(rows[i].Cells) != len(rows[i+1].Cells)
		if rows[i].hasNumber() && !rows[i].isComment() && !isTitle {
			return i
		}
	}
	return -1
}

// setHeader takes the row above the data as the header, unless it is a title.
func (t *Table) setHeader(cells []string) {
	if cells[0] == "#" && len(cells) > t.Width() {
		cells = cells[1:]
	}
	if len(cells) < t.Width() || t.Width() == 1 && len(cells) > 1 {
		return
	}
	for _, cell := range cells {
		t.Header = append(t.Header, Normalize(cell))
	}
}

// align pads rows to the header's width. Without a header they must agree.
func (t *Table) align() error {
	width := max(t.Width(), len(t.Header))
	for i, row := range t.Rows {
		if len(row.Cells) > width || len(row.Cells) < width && t.Header == nil {
			return fmt.Errorf("line %d has %d cells where the table has %d columns; "+
				"if commas are decimal marks, separate the columns by semicolons", row.Line, len(row.Cells), width)
		}
		t.Rows[i].Cells = append(row.Cells, make([]string, width-len(row.Cells))...)
	}
	return nil
}
