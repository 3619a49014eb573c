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

	"golang.org/x/text/unicode/norm"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

const maxColumns = 1024

// Row is one record, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
}

// Table holds the rows of data, all of one width, without titles and blank rows.
type Table struct {
	Header     []string // see Normalize; nil if the file has none
	Headings   []string // the header as written, with any row of units appended
	HeaderLine int
	Preamble   []Row // titles and the header, as written
	Rows       []Row
	Warnings   []string
}

// Width returns the number of columns.
func (t *Table) Width() int { return len(t.Rows[0].Cells) }

// Column returns the position of the first of names that the header has, or -1.
// A reader that must account for every heading uses [Table.Match].
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		if i := slices.Index(t.Header, name); i >= 0 {
			return i
		}
	}
	return -1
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
	t := &Table{Preamble: rows[:first], Rows: slices.DeleteFunc(rows[first:], Row.isComment)}
	if guessed {
		t.Warnings = append(t.Warnings, "the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong")
	}
	t.setHeader(separator)
	if err := t.align(); err != nil {
		return nil, err
	}
	return t, t.checkDecimalMarks(separator)
}

var (
	quotedOrComment = regexp.MustCompile(`"[^"]*"|^\s*#.*`)
	failedStart     = regexp.MustCompile(`^\s*#(N/A|[A-Z/0]+[!?])`) // is a cell, and no comment
)

// findSeparator returns the first of separators that most lines have, or a space.
func findSeparator(data []byte, separators string) rune {
	counts, lines := map[rune]int{}, 0
	var last []byte // settles a tie, since titles come first
	const digits = "0123456789"
	hasDigits := bytes.ContainsAny(data, digits) // readings may all be words, such as BLQ
	for line := range bytes.Lines(data) {
		if hasDigits && !bytes.ContainsAny(line, digits) {
			continue
		}
		if line = bytes.TrimSpace(quotedOrComment.ReplaceAll(failedStart.ReplaceAll(line, []byte("0")), nil)); len(line) == 0 {
			continue
		}
		for _, separator := range separators {
			if bytes.ContainsRune(line, separator) {
				counts[separator]++
			}
		}
		if lines, last = lines+1, line; lines == 1000 {
			break
		}
	}
	for _, separator := range separators {
		if 2*counts[separator] > lines || 2*counts[separator] == lines && bytes.ContainsRune(last, separator) {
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
	var widest Row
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
			cells[i] = strings.TrimFunc(norm.NFC.String(cell), func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			rows = append(rows, Row{line, cells})
		}
		if len(cells) > len(widest.Cells) {
			widest = Row{line, cells}
		}
		// A vector may be written as one row, under a header.
		if n := len(widest.Cells); n > maxColumns && len(rows) > 2 || n > raw.MaxNodes+1 {
			return nil, fmt.Errorf("line %d has %d cells, more than the limit of %d; write one row for each node or sensor", widest.Line, n, maxColumns)
		}
		if err := raw.CheckCount("rows", len(rows), raw.MaxCells); err != nil {
			return nil, err
		}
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
		t.Rows[i].Cells = append(t.Rows[i].Cells, make([]string, width-len(row.Cells))...)
	}
	return nil
}
