package formats

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/dolfin"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

func (c *content) names() (names []string) {
	for _, v := range c.variables {
		names = append(names, v.Name)
	}
	return names
}

// arrayPart splits the file's part, which is NAME, NAME@ROW or ROW.
func (f *File) arrayPart() (name, row string) {
	name = strings.TrimPrefix(f.Part, "/")
	i := strings.LastIndexByte(name, '@')
	if _, err := strconv.Atoi(name[i+1:]); err != nil || slices.Contains(f.content().names(), name) {
		return name, ""
	}
	return name[:max(i, 0)], name[i+1:]
}

// array returns the array that the file's part names, or its only one, or the only
// one whose shape suits.
func (f *File) array(suits func(shape []int) bool) (*raw.Array, error) {
	c := f.content()
	if c.err != nil {
		return nil, c.err
	}
	name, _ := f.arrayPart()
	var (
		suitable []*raw.Array
		failure  error
	)
	for _, v := range c.variables {
		if name != "" && v.Name != name {
			continue
		}
		array, err := f.readVariable(v)
		if name != "" || len(c.variables) == 1 {
			return array, err
		}
		// One that cannot be read may be the one that is meant.
		if err == nil && suits(array.Shape) || err != nil && !errors.Is(err, raw.ErrNotNumbers) {
			if suitable, failure = append(suitable, array), err; len(suitable) > 1 {
				break
			}
		}
	}
	switch {
	case len(suitable) == 1:
		return suitable[0], failure
	case len(c.variables) == 0:
		return nil, errors.New("it has no arrays of numbers")
	}
	return nil, fmt.Errorf("its arrays are %.60q; choose one by adding #NAME to the file's name", shortened(c.names()))
}

// IsArray reports whether the file holds bare arrays.
func (f *File) IsArray() bool { return f.content().hasArrays }

// Array returns the file's one array, or the one that its part names.
func (f *File) Array() (*raw.Array, error) {
	if _, row := f.arrayPart(); row != "" {
		return nil, fmt.Errorf("its array is read whole, so #%s has no meaning", f.Part)
	}
	return f.array(func([]int) bool { return true })
}

func (f *File) readVariable(v raw.Variable) (*raw.Array, error) {
	if strings.Contains(v.Name, "vector") && dolfin.IsVector(f.content().variables, v.Name) {
		return nil, fmt.Errorf("%.60q holds a function of FEniCS, whose values are not in node order; "+
			"give the .xdmf file that describes it, or write the mesh into the same HDF5File", v.Name)
	}
	array, err := v.Read()
	if err != nil && v.Name != "" && !strings.Contains(err.Error(), v.Name) {
		err = fmt.Errorf("array %.60q: %w", v.Name, err)
	}
	return array, err
}

// shortened keeps a list in a message readable.
func shortened(names []string) []string {
	const most = 20
	if len(names) <= most {
		return names
	}
	return slices.Concat(names[:most-2], []string{"…"}, names[len(names)-1:])
}

// squeezed returns a shape without its axes of length 1.
func squeezed(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// arrayField reads a vector in node order, or one row or column of a matrix of them.
func (f *File) arrayField(domain *grid.Domain) ([]float64, error) {
	fits := func(n int) bool { return n == len(domain.FileNodes) || n == domain.NumFileNodes }
	array, err := f.array(func(shape []int) bool { return slices.ContainsFunc(shape, fits) })
	if err != nil {
		return nil, err
	}
	shape, things, rows := squeezed(array.Shape), "rows", 1
	switch {
	case len(shape) < 2:
	case len(shape) == 2 && shape[0] > 0 && fits(shape[1]):
		rows = shape[0]
	case len(shape) == 2 && shape[1] > 0 && fits(shape[0]):
		array, things, rows = array.Transposed(), "columns", shape[1]
	default:
		return nil, fmt.Errorf("its shape is %v, but a field has one value for each of the mesh's %d nodes; %s",
			array.Shape, domain.NumFileNodes, asImage)
	}
	name, part := f.arrayPart()
	if name != "" {
		name += "@"
	}
	row, err := partNumber(things, rows, name, part)
	if err != nil {
		return nil, err
	}
	width := len(array.Values) / rows
	return onUsedNodes(array.Values[row*width:][:width], domain)
}

// partNumber returns which of n things a part names, after a prefix.
func partNumber(things string, n int, prefix, part string) (int, error) {
	if part == "" && n == 1 {
		return 0, nil
	}
	i, err := strconv.Atoi(part)
	if err != nil || i < 0 || i >= n {
		return 0, fmt.Errorf("it has %d %s; choose one by adding #%s0 to #%[3]s%d to the file's name", n, things, prefix, n-1)
	}
	return i, nil
}
