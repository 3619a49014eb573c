package tables

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/internal/study"
)

// labels are the names by which a table may give its rows and columns, in any order.
type labels struct {
	names []string // nil unless the study gives them
	key   string   // that does
}

// grid is a table's numbers, and what labels them.
type grid struct {
	*table.Table
	columns               []int    // of the numbers
	rowNames, columnNames []string // or nil
}

func checkWhole(file *formats.File) error {
	if file.Part != "" {
		return fmt.Errorf("its table is read whole, so #%s has no meaning", file.Part)
	}
	return nil
}

// grid parts a table, as R, pandas and spreadsheets write one. The names of its rows
// are a column of words, and a first column with no heading only numbers them.
func (l labels) grid(file *formats.File) (g grid, err error) {
	if err := checkWhole(file); err != nil {
		return g, err
	}
	if g.Table, err = file.Table(); err != nil {
		return g, err
	}
	known := table.NewNames(l.names...)
	g.ReclaimRows(func(cell string) bool { at, _ := known.Find(cell); return at >= 0 && !table.IsNumber(cell) })
	if _, err := g.Match(known); err != nil {
		return g, err
	}
	g.HeadRowNames()
	file.Warn(g.Warnings...)
	for column := range g.Width() {
		cells := each.Map(g.Rows, func(row table.Row) string { return row.Cells[column] })
		isWords := !slices.ContainsFunc(cells, func(cell string) bool { return cell == "" || table.IsNumber(cell) })
		switch {
		case isWords && g.rowNames == nil && g.Width() > 1 && (column == 0 || l.areAny(cells)):
			g.rowNames = cells
		case isWords && len(cells) > 1 && len(g.columns) > 0:
			file.Warn(fmt.Sprintf("column %d has no numbers, and is ignored", column+1))
		case column == 0 && g.Width() > 1 && g.Header != nil && g.Header[0] == "":
		default:
			g.columns = append(g.columns, column)
		}
	}
	if g.Headings != nil {
		g.columnNames = each.At(g.Headings, g.columns)
	}
	return g, nil
}

func (g grid) values() (values []float64, err error) {
	for _, row := range g.Rows {
		for _, column := range g.columns {
			value, err := row.Number(column)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
	}
	return values, nil
}

func (l labels) areAny(written []string) bool {
	known := table.NewNames(l.names...)
	return slices.ContainsFunc(written, func(label string) bool { at, _ := known.Find(label); return at >= 0 })
}

// areBare reports whether labels only count, as V1 and V2 do, or are absent.
func (l labels) areBare(written []string) bool {
	return !l.areAny(written) && !slices.ContainsFunc(written, func(label string) bool { return !table.IsPlaceholder(label) })
}

// order returns where each name stands among the labels of count rows or columns.
func (l labels) order(file *formats.File, written []string, count int) ([]int, error) {
	known, order := table.NewNames(l.names...), make([]int, count)
	for i := range order {
		order[i] = i
	}
	switch {
	case l.areBare(written):
		return order, nil
	case l.names == nil:
		file.Warn("its names are not used, since the study has no " + l.key + "; its values are taken in their order")
		return order, nil
	}
	order = slices.Repeat([]int{-1}, len(l.names))
	for i, label := range written {
		switch at, _ := known.Find(label); {
		case at < 0:
			return nil, fmt.Errorf("its heading %.60q is not among %s; the nearest is %q", label, l.key, study.Nearest(label, l.names))
		case order[at] >= 0:
			return nil, fmt.Errorf("it has %.60q twice", l.names[at])
		default:
			order[at] = i
		}
	}
	if missing := slices.Index(order, -1); missing >= 0 {
		return nil, fmt.Errorf("it has no value for %q, of %s", l.names[missing], l.key)
	}
	return order, nil
}

// square reads a matrix of so many rows. Where only its rows or its columns have names, the others follow them.
func (l labels) square(file *formats.File, rows int) ([]float64, error) {
	misshapen := func(shape []int) error {
		return fmt.Errorf("its shape is %v, but prior.mean has %d values, so it must be [%[2]d %[2]d]", shape, rows)
	}
	if file.IsArray() {
		array, err := squeezedArray(file)
		if err == nil && (len(array.Values) != rows*rows || rows > 1 && !slices.Equal(array.Shape, []int{rows, rows})) {
			err = misshapen(array.Shape)
		}
		return array.Values, err
	}
	g, err := l.grid(file)
	if err != nil {
		return nil, err
	}
	if len(g.Rows) == rows+1 && g.Rows[0].Counts() { // as pandas heads its columns
		g.Rows = g.Rows[1:]
	}
	values, err := g.values()
	if err != nil {
		return nil, err
	} else if len(g.Rows) != rows || len(g.columns) != rows {
		return nil, misshapen([]int{len(g.Rows), len(g.columns)})
	}
	down, across, err := l.orders(file, g)
	if err != nil {
		return nil, err
	}
	var sorted []float64
	for _, row := range down {
		sorted = append(sorted, each.At(values[row*rows:], across)...)
	}
	return sorted, nil
}

func (l labels) orders(file *formats.File, g grid) (down, across []int, err error) {
	if l.areBare(g.rowNames) {
		g.rowNames = g.columnNames
	} else if l.areBare(g.columnNames) {
		g.columnNames = g.rowNames
	}
	if across, err = l.order(file, g.columnNames, len(g.columns)); err != nil {
		return nil, nil, err
	}
	if l.names == nil && !slices.Equal(g.rowNames, g.columnNames) && !l.areBare(g.columnNames) {
		l = labels{g.columnNames, "the headings of its columns"}
	}
	down, err = l.order(file, g.rowNames, len(g.Rows))
	return down, across, err
}
