package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/markups"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/internal/formats/text"
)

// Parts of the patterns for headings, which are matched in lower case and without punctuation.
const (
	placeWords = `(?:pos(?:ition)?s?|coord(?:inate)?s?|points?|loc(?:ation)?|node|vertex|world|cent(?:er|re|roid)|axis|mni|ras|lps)`
	unitWords  = `(?:in)?(mm|cm|m|um|µm|μm|microns?|(?:milli|centi|micro)?met(?:er|re)s?)?`
)

var (
	plainAxes    = [3][]string{{"x", "points:0"}, {"y", "points:1"}, {"z", "points:2"}}
	letteredAxis = regexp.MustCompile(`^` + placeWords + `*([xyz])` + placeWords + `*` + unitWords + `(?:ras|lps)?$`)
	numberedAxis = regexp.MustCompile(`^(?:x|` + placeWords + `+)([0-3])` + unitWords + `$`)
	sidedAxis    = regexp.MustCompile(`^` + placeWords + `*([lrpas])` + unitWords + `$`)
	punctuation  = regexp.MustCompile(`[^\pL\d]`)
	frameNote    = regexp.MustCompile(`(?i)(?:coordinate[ _]?system|coordinates|space|frame)\W*(?:in )?(lps|ras)\b|[xyz]\W*_?(lps|ras)\b|\b(lps|ras)[_ ]x\b`)

	errOffPlane = errors.New("off the plane of the 2D mesh")
)

// Axes says which columns of a table hold coordinates, and in which space.
type Axes struct {
	Columns [3]int // of x, y and z, or -1
	space   grid.Space
	plain   bool // whether they are headed just so
}

// Found returns the columns that there are.
func (a *Axes) Found() []int { return slices.DeleteFunc(slices.Clone(a.Columns[:]), isNegative) }

func isNegative(column int) bool { return column < 0 }

// FindAxes knows x, y and z under headings such as x_mm, "Position X", coords:0, or
// l, p and s. A table without a header has only coordinates.
func FindAxes(t *table.Table, dim int) Axes {
	a := Axes{plain: true}
	for axis, headings := range plainAxes {
		if a.Columns[axis] = t.Column(headings...); t.Header == nil && axis < t.Width() {
			a.Columns[axis] = axis
		}
	}
	headings := make([]string, len(t.Headings))
	for column, heading := range t.Headings {
		headings[column] = punctuation.ReplaceAllString(strings.ToLower(heading), "")
	}
	for _, style := range []struct {
		pattern *regexp.Regexp
		names   string
		anatomy grid.Anatomy
	}{
		{letteredAxis, "xyz", ""}, {numberedAxis, "012", ""}, {numberedAxis, "123", ""}, {sidedAxis, "lps", grid.LPS}, {sidedAxis, "ras", grid.RAS},
	} {
		other := Axes{Columns: [3]int{-1, -1, -1}, space: grid.Space{Anatomy: style.anatomy}}
		for column, heading := range slices.Backward(headings) {
			if match := style.pattern.FindStringSubmatch(heading); match != nil && strings.Contains(style.names, match[1]) {
				other.Columns[strings.Index(style.names, match[1])] = column
				other.space.Unit = cmp.Or(grid.ParseUnit(match[2]), other.space.Unit)
			}
		}
		if other.Columns == a.Columns {
			a.space.Unit = other.space.Unit
		} else if len(a.Found()) < dim && len(other.Found()) >= dim && (other.Columns[0] >= 0 || style.names == "xyz") {
			a = other
		}
	}
	for _, row := range t.Preamble {
		if match := frameNote.FindStringSubmatch(strings.Join(row.Cells, " ")); match != nil {
			a.space.Anatomy = cmp.Or(a.space.Anatomy, grid.ParseAnatomy(strings.Join(match[1:], "")))
		}
	}
	return a
}

// Warnings says how the coordinates are converted for a mesh, if they are.
func (a *Axes) Warnings(domain *grid.Domain) []string {
	if domain == nil {
		return nil
	}
	if conversion := a.space.Conversion(domain.Space); conversion != "" {
		return []string{conversion + grid.Corrected}
	}
	return nil
}

// Position reads a point in the mesh's coordinates. For a 2D mesh, three columns
// are a place in the space of its file. Without a mesh, the point is as written.
func (a *Axes) Position(row table.Row, domain *grid.Domain) ([]float64, error) {
	var point [3]float64
	columns, factors := a.Found(), [3]float64{1, 1, 1}
	if domain != nil {
		if factors = a.space.Factors(domain.Space); len(columns) == 2 {
			factors = domain.Frame.Along(factors)
		}
	}
	for axis, column := range columns {
		x, err := row.Finite(column)
		if err != nil {
			return nil, err
		}
		point[axis] = factors[axis]*x + 0 // −0 would show in print
	}
	if domain == nil {
		return point[:len(columns)], nil
	}
	// Where the plane is one of constant z, people write z = 0 whatever its height.
	if len(columns) == domain.Mesh.Dim || point[2] == 0 && domain.Frame.Axes[0][2] == 0 && domain.Frame.Axes[1][2] == 0 {
		return point[:domain.Mesh.Dim], nil
	}
	inPlane := domain.Frame.FromSpace(point)
	if distance := math.Abs(inPlane[2]); distance > 1e-4*floats.Norm(point[:], 2) {
		return nil, fmt.Errorf("line %d: %g lies %.3g %w", row.Line, point, distance, errOffPlane)
	}
	return inPlane[:2], nil
}

// Table reads a CSV file.
func (f *File) Table() (*table.Table, error) {
	t, err := table.Parse(f.Data)
	if err != nil {
		return nil, cmp.Or(f.foreign(), err)
	}
	return t, nil
}

// Points reads a table of points: CSV, or 3D Slicer's markups.
func (f *File) Points() (*table.Table, error) {
	if data, _ := text.Clean(f.Data); markups.Detect(data) {
		return markups.Parse(data)
	}
	return f.Table()
}
