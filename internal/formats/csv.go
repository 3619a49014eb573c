package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

// numberHeadings head the column that says which node a row is for.
var numberHeadings = []string{"node", "index", "id", "vertex", "point_id", "cell", "", "unnamed:_0"}

// axisLike matches the headings that may be those of coordinates.
var axisLike = regexp.MustCompile(`(^|[^a-z])([xyzijk]|row|col(umn)?|pos|lat(itude)?|lon(gitude)?)([^a-z]|$)|coord|position|^[a-z]?[xyz][a-z]?$`)

// tableField reads a column of values. Rows are in node order, unless other
// columns give their nodes' coordinates or numbers.
func (f *File) tableField(domain *grid.Domain) ([]float64, error) {
	t, err := f.fieldTable(func(n int) bool { return n == len(domain.FileNodes) || n == domain.NumFileNodes })
	if err != nil {
		return nil, err
	}
	axes := FindAxes(t, domain.Mesh.Dim)
	if t.Header == nil || len(axes.Found()) < domain.Mesh.Dim || !axes.plain && f.Part != "" && slices.Contains(axes.Found(), t.Column(table.Normalize(f.Part))) {
		return f.rowsInOrder(t, domain)
	}
	f.Warn(axes.Warnings(domain)...)
	placed, err := f.placeByCoordinates(t, axes, domain)
	if axes.plain {
		return placed, err
	}
	switch ordered, _, orderErr := f.orderedValues(t); {
	case orderErr != nil || len(ordered) != domain.NumFileNodes && len(ordered) != len(domain.FileNodes):
	case errors.Is(err, errElsewhere):
		f.Warn(err.Error())
		return f.rowsInOrder(t, domain)
	case err == nil:
		if ordered, _ = onUsedNodes(ordered, domain); !slices.Equal(ordered, placed) {
			f.Warn("its rows are placed by their coordinates" + grid.Corrected)
		}
	}
	return placed, err
}

// rowsInOrder reads a table that is not placed by coordinates, and warns if it seems to have some.
func (f *File) rowsInOrder(t *table.Table, domain *grid.Domain) ([]float64, error) {
	values, column, err := f.orderedValues(t)
	if err != nil {
		return nil, err
	}
	if values, err = onUsedNodes(values, domain); err != nil && len(t.Preamble) > 0 {
		last := t.Preamble[len(t.Preamble)-1]
		return nil, fmt.Errorf("%w (line %d, %.40q, was read as a heading)", err, last.Line, shortened(last.Cells))
	}
	var ignored []string
	numbers := t.Column(numberHeadings...)
	for other, heading := range t.Header {
		if other != column && other != numbers && (axisLike.MatchString(heading) || spansAnAxis(t, other, domain) || f.Part == "" && numbers < 0) {
			ignored = append(ignored, heading)
		}
	}
	if ignored != nil && err == nil {
		f.Warn(fmt.Sprintf("the columns %q are ignored, and the rows are taken in node order or by their numbers; "+
			"if they are coordinates, head them %s", shortened(ignored), map[int]string{2: "x and y", 3: "x, y and z"}[domain.Mesh.Dim]))
	}
	return values, err
}

// orderedValues returns the values, sorted by the column that numbers the rows if
// there is one, and their column.
func (f *File) orderedValues(t *table.Table) (_ []float64, column int, err error) {
	values, column, err := f.values(t, nil)
	numbers := t.Column(numberHeadings...)
	if err != nil || numbers < 0 {
		return values, column, err
	}
	order, ok := nodeOrder(t, numbers)
	if !ok {
		return nil, 0, fmt.Errorf("column %d must number the rows without gaps or repeats, from 0 or from 1", numbers+1)
	}
	ordered := make([]float64, len(values))
	for row, value := range values {
		ordered[order[row]] = value
	}
	return ordered, column, nil
}

// fieldTable reads a table that is to have a row for each of a number of things that fits.
// It settles what "0,5" means in a file without a header: a node's number and its
// value if the first parts count the rows, and else one half.
func (f *File) fieldTable(fits func(n int) bool) (*table.Table, error) {
	data, err := raw.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	t, err := table.Parse(data)
	if err == nil {
		t.Straighten(fits)
	}
	if err == nil && (t.Header != nil || t.Width() == 1) {
		return t, nil
	}
	if err == nil && t.Width() == 2 {
		if _, ok := nodeOrder(t, 0); ok {
			t.Header = []string{"node", "value"}
			return t, nil
		}
	}
	if single, err := table.ParseColumn(data); err == nil && single.Width() == 1 {
		if _, err := single.Numbers(0); err == nil {
			single.Straighten(fits)
			return single, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("its %d columns are ambiguous without a header that names each, such as x,y,value; "+
			"if commas are decimal marks, separate the columns by semicolons", t.Width())
	}
	return nil, err
}

// values returns the column that the file's part names, or that is headed "value",
// or the only one that neither numbers its row nor is one of the axes.
func (f *File) values(t *table.Table, axes []int) (_ []float64, column int, err error) {
	f.Warn(t.Warnings...)
	var names []string
	for column, heading := range t.Header {
		// R heads a vector x.
		isAxis := slices.Contains(axes, column) || slices.Contains(slices.Concat(plainAxes[:]...), heading) && (heading != "x" || t.Width() > 2)
		if !isAxis && !slices.Contains(numberHeadings, heading) {
			names = append(names, heading)
		}
	}
	if len(names) > 1 {
		names = slices.DeleteFunc(names, func(name string) bool { return name == "x" })
	}
	switch part := table.Normalize(f.Part); {
	case t.Width() == 1 && (t.Header == nil || len(names) == 1):
	case part == "" && t.Column("value") >= 0:
		column = t.Column("value")
	case len(names) == 0:
		return nil, 0, errors.New("it has no columns of values")
	case part == "" && len(names) == 1 || slices.Contains(names, part):
		column = t.Column(cmp.Or(part, names[0]))
	default:
		return nil, 0, fmt.Errorf("its columns of values are %q; choose one by adding #NAME to the file's name", shortened(names))
	}
	values, err := t.Numbers(column)
	return values, column, err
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
