package dolfin

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// archive is what DOLFIN's HDF5File wrote. It keeps its first error.
type archive struct {
	datasets map[string]raw.Variable
	total    int // values so far, since many names could lead to one dataset
	err      error

	grid  grid.Grid
	cells [][]float64
	byKey map[[4]float64]int
}

func newArchive(datasets []raw.Variable) *archive {
	a := &archive{datasets: map[string]raw.Variable{}, byKey: map[[4]float64]int{}}
	for _, dataset := range datasets {
		a.datasets[dataset.Name] = dataset
	}
	return a
}

func (a *archive) has(group, name string) bool { return a.datasets[path.Join(group, name)].Read != nil }

func (a *archive) read(group, name string) *raw.Array {
	if !a.has(group, name) || a.err != nil {
		return new(raw.Array)
	}
	array, err := a.datasets[path.Join(group, name)].Read()
	if a.err = err; err != nil {
		return new(raw.Array)
	}
	a.total += len(array.Values)
	a.err = raw.CheckCount("values in all arrays", a.total, 2*raw.MaxValues)
	return array
}

// rows splits a table of cells, and gives nil for anything else.
func rows(table *raw.Array) [][]float64 {
	if len(table.Shape) != 2 || table.Shape[1] == 0 {
		return nil
	}
	return slices.Collect(slices.Chunk(table.Values, table.Shape[1]))
}

func key(cell []float64) (key [4]float64) {
	slices.Sort(key[:copy(key[:], cell)])
	return key
}

// MeshGroup returns the group of an HDF5 file that holds a mesh, or "". A mesh
// function holds a copy, which serves if there is no other.
func MeshGroup(datasets []raw.Variable) (group string) {
	a := newArchive(datasets)
	for _, dataset := range datasets {
		dir := path.Dir(dataset.Name)
		if a.has(dir, "coordinates") && a.has(dir, "topology") && (group == "" || a.has(group, "values") && !a.has(dir, "values")) {
			group = dir
		}
	}
	return group
}

// IsVector reports whether a dataset holds a function's values, which are not in node order.
func IsVector(datasets []raw.Variable, name string) bool {
	return newArchive(datasets).has(path.Dir(name), "cell_dofs")
}

// ParseHDF5 reads a mesh, with the functions and mesh functions that are stored beside it.
func ParseHDF5(datasets []raw.Variable) (*grid.Grid, error) {
	a, group := newArchive(datasets), MeshGroup(datasets)
	if err := a.readMesh(group); err != nil {
		return nil, err
	}
	for _, dataset := range datasets {
		switch dir, base := path.Dir(dataset.Name), path.Base(dataset.Name); {
		case base == "values" && a.has(dir, "topology"):
			a.readMeshFunction(dir)
		case strings.HasPrefix(base, "vector") && a.has(dir, "cell_dofs"):
			a.readFunction(dir, base, group)
		}
	}
	return &a.grid, a.err
}

func (a *archive) readMesh(group string) error {
	points := a.read(group, "coordinates")
	if a.cells = rows(a.read(group, "topology")); a.err != nil || a.cells == nil || len(points.Shape) != 2 {
		return cmp.Or(a.err, fmt.Errorf("the coordinates and topology in %.60q are not tables", group))
	}
	shape := grid.Triangle
	if corners := len(a.cells[0]); corners == 4 && points.Shape[1] == 3 {
		shape = grid.Tetrahedron
	} else if corners != 3 {
		return fmt.Errorf("its cells have %d nodes in %dD, as lines, quads or hexahedra do; only triangles and tetrahedra are supported", corners, points.Shape[1])
	}
	for position, cell := range a.cells {
		a.byKey[key(cell)] = position
		if err := a.grid.AddCell(shape, cell); err != nil {
			return err
		}
	}
	return a.grid.AddPoints(points.Values, points.Shape[1])
}

// readMeshFunction skips one that is on facets, or on another mesh.
func (a *archive) readMeshFunction(group string) {
	cells, values := rows(a.read(group, "topology")), a.read(group, "values").Values
	if len(cells) != len(values) || cells == nil || len(cells[0]) != len(a.cells[0]) {
		return
	}
	tags := make([]float64, len(a.cells))
	for i, cell := range cells {
		position, ok := a.byKey[key(cell)]
		if !ok {
			return
		}
		tags[position] = values[i]
	}
	a.grid.CellData = append(a.grid.CellData, grid.Array{Name: group, Values: tags})
}

// readFunction skips one that is on another mesh, or is a field of vectors. The steps
// of a series go by the paths of their vectors.
func (a *archive) readFunction(group, vector, meshGroup string) {
	f := Function{Places: a.read(group, "cell_dofs").Values, Vector: a.read(group, vector).Values}
	positions := map[float64]int{}
	for position, index := range a.read(meshGroup, "cell_indices").Values {
		positions[index] = position
	}
	order := a.read(group, "cells").Values
	for _, index := range order {
		position, ok := positions[index]
		if !ok || position >= len(a.cells) {
			return
		}
		f.Cells = append(f.Cells, a.cells[position])
	}
	values, onCells, err := f.Values(a.grid.NumNodes())
	if err != nil || len(order) != len(a.cells) {
		return
	}
	if components := len(f.Places) / len(order) / len(a.cells[0]); components > 1 && len(f.Vector) == components*a.grid.NumNodes() {
		return
	}
	array := grid.Array{Name: group, Values: values}
	if vector != "vector" && a.has(group, "vector_1") {
		array.Name = path.Join(group, vector)
	}
	if !onCells {
		a.grid.PointData = append(a.grid.PointData, array)
		return
	}
	array.Values = make([]float64, len(values))
	for i, index := range order {
		array.Values[positions[index]] = values[i]
	}
	a.grid.CellData = append(a.grid.CellData, array)
}
