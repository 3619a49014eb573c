package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/dolfin"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// label gives each cell of a mesh its tag, from another mesh or from a list.
func (f *File) label(domain *grid.Domain, tagArray string) (err error) {
	m := domain.Mesh
	domain.TagSource, domain.RegionNames = f.Path, nil
	if f.IsMesh() {
		source, err := f.domain(tagArray, (*grid.Grid).Domain)
		if err == nil {
			f.align(source, domain)
			domain.RegionNames = source.RegionNames
			m.Tags, err = transferTags(source, m)
		}
		if !errors.Is(err, dolfin.ErrLabelsOnly) {
			return err
		}
	}
	values, err := f.labelList(m)
	if err != nil {
		return err
	}
	if len(values) != m.NumCells() {
		return fmt.Errorf("it has %d labels, but the mesh has %d cells", len(values), m.NumCells())
	}
	if m.Tags, _ = grid.Tags(values, raw.NearlyWhole); m.Tags == nil {
		cell := slices.IndexFunc(values, func(x float64) bool {
			return !raw.IsInt32(math.Round(x)) || math.Abs(x-math.Round(x)) > raw.NearlyWhole
		})
		if cell < 0 {
			cell = slices.IndexFunc(values, func(x float64) bool { return x != 0 })
		}
		return fmt.Errorf("the label of cell %d (counting from 0) is %g, not a whole number", cell, values[cell])
	}
	return nil
}

func (f *File) labelList(m *mesh.Mesh) ([]float64, error) {
	switch c := f.content(); {
	case f.IsMesh():
		data, _ := raw.Gunzip(f.Data) // it has just been parsed
		return dolfin.ParseLabels(data, m.Dim, m.NumCells())
	case c.image != nil:
		return nil, errors.New("a label image is given as the mesh's file, not as its labels")
	case c.hasArrays:
		array, err := f.array(func(shape []int) bool { return slices.Equal(squeezed(shape), []int{m.NumCells()}) })
		if err != nil {
			return nil, err
		}
		return array.Values, nil
	}
	t, err := f.fieldTable(func(n int) bool { return n == m.NumCells() })
	if err != nil {
		return nil, err
	}
	values, _, err := f.orderedValues(t)
	return values, err
}

// transferTags matches cells by their centres, since a second file often numbers them otherwise.
func transferTags(source *grid.Domain, m *mesh.Mesh) ([]int32, error) {
	if source.TagSource == "" {
		return nil, errors.New("it has no cell array that is known to hold region tags")
	}
	if source.Mesh.Dim != m.Dim {
		return nil, fmt.Errorf("it labels cells in %dD, but the mesh is %dD", source.Mesh.Dim, m.Dim)
	}
	locator, tags := mesh.NewLocator(source.Mesh), make([]int32, m.NumCells())
	for cell := range tags {
		centre := m.Centroid(cell)
		found, _, ok := locator.Locate(centre)
		if !ok {
			return nil, fmt.Errorf("its cells do not cover the mesh's cell at %.6g; is it from another mesh?", centre)
		}
		tags[cell] = source.Mesh.Tags[found]
	}
	return tags, nil
}
