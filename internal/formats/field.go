package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/matlab"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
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
	switch c := f.content(); {
	case f.IsImage():
		values, err = f.imageField(domain, mapping)
	case f.IsMesh() && !matlab.Detect(f.Data):
		values, err = f.meshField(domain)
	case c.hasArrays:
		values, err = f.arrayField(domain)
	case bytes.IndexByte(text.Narrow(raw.Start(f.Data, sniffBytes)), 0) >= 0:
		err = cmp.Or(f.foreign(), errUnknownField)
	default:
		if values, err = f.tableField(domain); err != nil {
			err = cmp.Or(f.foreign(), err)
		}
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
