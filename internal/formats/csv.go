package formats

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/table"
)

// Headings of the columns that say which node a row is for.
var (
	numberHeadings = []string{"node", "index", "id", "vertex", "point_id", "cell", ""}
	axisHeadings   = [][]string{{"x", "points:0"}, {"y", "points:1"}, {"z", "points:2"}}
)

// tableField reads a column of values. Rows are in node order, unless other
// columns give their nodes' coordinates or numbers.
func (f *File) tableField(domain *grid.Domain) ([]float64, error) {
	t, err := f.fieldTable()
	if err != nil {
		return nil, err
	}
	if axes := axisColumns(t); len(axes) >= domain.Mesh.Dim {
		values, err := f.values(t)
		if err != nil {
			return nil, err
		}
		return placeByCoordinates(t, axes, values, domain)
	}
	values, err := f.orderedValues(t)
	if err != nil {
		return nil, err
	}
	if values, err = onUsedNodes(values, domain); err != nil && len(t.Preamble) > 0 {
		last := t.Preamble[len(t.Preamble)-1]
		err = fmt.Errorf("%w (line %d, %.40q, was read as a heading)", err, last.Line, last.Cells)
	}
	return values, err
}

// orderedValues returns the values, sorted by the column that numbers the rows if there is one.
func (f *File) orderedValues(t *table.Table) ([]float64, error) {
	values, err := f.values(t)
	numbers := t.Column(numberHeadings...)
	if err != nil || numbers < 0 {
		return values, err
	}
	order, ok := nodeOrder(t, numbers)
	if !ok {
		return nil, fmt.Errorf("column %d must number the rows without gaps or repeats, from 0 or from 1", numbers+1)
	}
	ordered := make([]float64, len(values))
	for row, value := range values {
		ordered[order[row]] = value
	}
	return ordered, nil
}

// fieldTable settles what "0,5" means in a file without a header: a node's
// number and its value if the first parts count the rows, and else one half.
func (f *File) fieldTable() (*table.Table, error) {
	t, err := table.Parse(f.Data)
	if err == nil && (t.Header != nil || t.Width() == 1) {
		return t, nil
	}
	if err == nil && t.Width() == 2 {
		if _, ok := nodeOrder(t, 0); ok {
			t.Header = []string{"node", "value"}
			return t, nil
		}
	}
	if single, err := table.ParseColumn(f.Data); err == nil && single.Width() == 1 {
		if _, err := single.Numbers(0); err == nil {
			return single, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("its %d columns are ambiguous without a header that names each, such as x,y,value; "+
			"if commas are decimal marks, separate the columns by semicolons", t.Width())
	}
	return nil, err
}

// values returns the column that the file's part names, or that is headed
// "value", or the only one that does not place its row.
func (f *File) values(t *table.Table) ([]float64, error) {
	f.Warn(t.Warnings...)
	placing := slices.Concat(numberHeadings, slices.Concat(axisHeadings...))
	if t.Width() == 1 && t.Column(placing...) < 0 {
		return t.Numbers(0)
	}
	if f.Part = table.Normalize(f.Part); f.Part == "" && t.Column("value") >= 0 {
		return t.Numbers(t.Column("value"))
	}
	names := slices.DeleteFunc(slices.Clone(t.Header), func(name string) bool { return slices.Contains(placing, name) })
	i, err := f.partName("columns of values", names)
	if err != nil {
		return nil, err
	}
	return t.Numbers(t.Column(names[i]))
}

// nodeOrder returns each row's node, if a column counts them from 0 or 1 in any order.
func nodeOrder(t *table.Table, column int) ([]int, bool) {
	numbers, err := t.Numbers(column)
	if err != nil {
		return nil, false
	}
	first := slices.Min(numbers)
	order := make([]int, len(numbers))
	for row, number := range numbers {
		order[row] = int(number - first)
	}
	slices.Sort(numbers)
	for i, number := range numbers {
		if number != first+float64(i) {
			return nil, false
		}
	}
	return order, first == 0 || first == 1
}

func axisColumns(t *table.Table) (columns []int) {
	for _, headings := range axisHeadings {
		if column := t.Column(headings...); column >= 0 {
			columns = append(columns, column)
		}
	}
	return columns
}
