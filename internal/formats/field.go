package formats

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/numerics/mesh"
)

// Mapping is the way from an image's voxels to a mesh's nodes.
type Mapping int

const (
	// Interpolate takes the image's value at each node, so it keeps the image's range.
	Interpolate Mapping = iota
	// Fit takes the closest field to the image, so it averages noise over a coarse mesh's cells.
	Fit
)

// Field reads a finite value for each node of a mesh.
func (f *File) Field(domain *grid.Domain, mapping Mapping) (values []float64, err error) {
	switch {
	case bytes.HasPrefix(f.Data, []byte(npy.Magic)):
		values, err = f.arrayField(domain)
	case f.IsImage():
		values, err = f.imageField(domain, mapping)
	case f.IsMesh():
		values, err = f.pointField(domain)
	case bytes.IndexByte(text.Narrow(f.Data), 0) >= 0:
		err = errors.New("not a field in a known format: NIfTI, .npy, CSV, or point data in VTU, VTK or XDMF")
	default:
		values, err = f.tableField(domain)
	}
	if node := slices.IndexFunc(values, func(x float64) bool { return !raw.Finite(x) }); err == nil && node >= 0 {
		err = fmt.Errorf("the value of node %d (counting from 0), at %g, is %g; every node in a cell needs a finite one",
			domain.FileNodes[node], domain.Mesh.Point(node), values[node])
	}
	if err != nil {
		return nil, f.Blame(err)
	}
	return values, nil
}

// onUsedNodes accepts a value for each node of the mesh file, or for each one in a cell.
func onUsedNodes(values []float64, domain *grid.Domain) ([]float64, error) {
	used := len(domain.FileNodes)
	switch {
	case len(values) == used:
		return values, nil
	case len(values) == domain.NumFileNodes:
		kept := make([]float64, used)
		for node, position := range domain.FileNodes {
			kept[node] = values[position]
		}
		return kept, nil
	case used == domain.NumFileNodes:
		return nil, fmt.Errorf("it has %d values, but the mesh has %d nodes", len(values), used)
	}
	return nil, fmt.Errorf("it has %d values, but the mesh file has %d nodes, of which %d are in a cell", len(values), domain.NumFileNodes, used)
}

func (f *File) arrayField(domain *grid.Domain) ([]float64, error) {
	array, err := npy.Parse(f.Data)
	if err != nil {
		return nil, err
	}
	shape := slices.DeleteFunc(slices.Clone(array.Shape), func(n int) bool { return n == 1 })
	rows := 1
	if len(shape) > 1 {
		if rows = shape[0]; len(shape) > 2 || rows == 0 || shape[1] != len(domain.FileNodes) && shape[1] != domain.NumFileNodes {
			return nil, fmt.Errorf("its shape is %v, but a field has one value for each of the mesh's %d nodes", array.Shape, domain.NumFileNodes)
		}
	}
	row, err := f.partNumber("rows", rows)
	if err != nil {
		return nil, err
	}
	width := len(array.Values) / rows
	return onUsedNodes(array.Values[row*width:][:width], domain)
}

// partName returns which of names the file's part is.
func (f *File) partName(things string, names []string) (int, error) {
	switch i := slices.Index(names, f.Part); {
	case len(names) == 0:
		return 0, fmt.Errorf("it has no %s", things)
	case f.Part == "" && len(names) == 1:
		return 0, nil
	case f.Part != "" && i >= 0:
		return i, nil
	}
	return 0, fmt.Errorf("its %s are %q; choose one by adding #NAME to the file's name", things, names)
}

// pointField reads point data. If the file has other nodes than the mesh, or
// numbers them otherwise, the data is interpolated.
func (f *File) pointField(domain *grid.Domain) ([]float64, error) {
	g, err := f.grid()
	if err != nil {
		return nil, err
	}
	arrays := grid.Scalars(g.PointData, g.NumNodes())
	i, err := f.partName("scalar point arrays", grid.Names(arrays))
	if err != nil {
		return nil, err
	}
	source, err := g.Domain("")
	if err != nil {
		return nil, err
	}
	values, err := onUsedNodes(arrays[i].Values, source)
	if err != nil {
		return nil, err
	}
	from, to := source.Mesh, domain.Mesh
	if from.Dim != to.Dim {
		return nil, fmt.Errorf("it is %dD, but the mesh is %dD", from.Dim, to.Dim)
	}
	// Points stored as float32 are the same points.
	lower, upper := to.Bounds()
	rounding := 1e-6 * max(floats.Max(upper), -floats.Min(lower))
	if len(from.Points) == len(to.Points) && floats.Distance(from.Points, to.Points, math.Inf(1)) <= rounding {
		return values, nil
	}
	return interpolate(values, from, to)
}

func interpolate(values []float64, from, to *mesh.Mesh) ([]float64, error) {
	locator, interpolated := mesh.NewLocator(from), make([]float64, to.NumNodes())
	for node := range interpolated {
		cell, weights, ok := locator.Locate(to.Point(node))
		if !ok {
			return nil, fmt.Errorf("its %d nodes are not the mesh's %d, and its cells do not cover the mesh's node at %g",
				from.NumNodes(), to.NumNodes(), to.Point(node))
		}
		for i, corner := range from.Cell(cell) {
			interpolated[node] += weights[i] * values[corner]
		}
	}
	return interpolated, nil
}
