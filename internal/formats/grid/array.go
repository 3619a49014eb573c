package grid

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Array is a named value, or tuple of values, for each node or each cell.
type Array struct {
	Name   string
	Values []float64
	Time   *float64         // nil outside a series
	Names  map[int32]string // of its values, as tags
	// Overlooked says that the first release did not read arrays that are stored as this one is.
	Overlooked bool
}

// Scalars returns the arrays that have one value for each of n nodes or cells.
func Scalars(arrays []Array, n int) []Array {
	return slices.DeleteFunc(slices.Clone(arrays), func(a Array) bool { return len(a.Values) != n })
}

// Labels lists the names of arrays, as NAME@TIME where a name has several steps.
func Labels(arrays []Array) []string {
	labels, steps := make([]string, len(arrays)), map[string]int{}
	for _, array := range arrays {
		steps[array.Name]++
	}
	for i, array := range arrays {
		if labels[i] = array.Name; array.Time != nil && steps[array.Name] > 1 {
			labels[i] += fmt.Sprintf("@%.12g", *array.Time)
		}
	}
	return labels
}

func firstSteps(arrays []Array) []Array {
	seen := map[string]bool{}
	return slices.DeleteFunc(arrays, func(a Array) bool {
		later := seen[a.Name]
		seen[a.Name] = true
		return later
	})
}

// bookkeeping matches the arrays in which programs number or mark nodes and cells for themselves.
var bookkeeping = regexp.MustCompile(`(?i)^(vtk(original|ghost|process|composite|block|valid|insided|ids?filter).*|gmsh:dim_tags|skfem:b:.*|` +
	`(global|pedigree|original)?[ _]?(cell|element|point|node)[ _]?(ids?|index|indices|number)|process_?id|partition|rank)$`)

// IsBookkeeping reports whether the array is neither a field nor region tags, by its name.
func (a *Array) IsBookkeeping() bool { return bookkeeping.MatchString(a.Name) }

// CutTime splits NAME@TIME. Without a time it returns the whole and nil.
func CutTime(part string) (name string, time *float64) {
	i := strings.LastIndexByte(part, '@')
	if t, err := strconv.ParseFloat(part[i+1:], 64); i >= 0 && err == nil {
		return part[:i], &t
	}
	return part, nil
}

// Nearest returns the position of the time that differs least from a wanted one,
// and by no more than its rounding to six digits, or -1.
func Nearest(times []float64, wanted float64) int {
	nearest, gap := -1, 5e-6*math.Abs(wanted)+1e-12
	for i, t := range times {
		if d := math.Abs(t - wanted); d < gap {
			nearest, gap = i, d
		}
	}
	return nearest
}

// Choose returns the arrays that NAME, NAME@TIME or @TIME stands for.
func Choose(arrays []Array, part string) []Array {
	keep := func(wanted func(Array) bool) []Array {
		return slices.DeleteFunc(slices.Clone(arrays), func(a Array) bool { return !wanted(a) })
	}
	name, time := CutTime(part)
	if named := keep(func(a Array) bool { return a.Name == part }); len(named) > 0 || time == nil {
		return named
	}
	arrays = keep(func(a Array) bool { return a.Time != nil && (a.Name == name || name == "" && !a.IsBookkeeping()) })
	var times []float64
	for _, array := range arrays {
		times = append(times, *array.Time)
	}
	i := Nearest(times, *time)
	return keep(func(a Array) bool { return i >= 0 && *a.Time == times[i] })
}

// OnNodes gives each node of the grid's mesh the mean of a cell array around it,
// weighted by the cells' measures.
func (g *Grid) OnNodes(array Array, d *Domain) []float64 {
	values, weights := make([]float64, d.Mesh.NumNodes()), make([]float64, d.Mesh.NumNodes())
	for cell, position := range g.positions {
		volume := d.Mesh.Volume(cell)
		for _, node := range d.Mesh.Cell(cell) {
			weights[node] += volume
			values[node] += (array.Values[position] - values[node]) * volume / weights[node]
		}
	}
	return values
}
