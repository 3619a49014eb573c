package formats

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/sboed/sboed/internal/formats/dolfin"
	"github.com/sboed/sboed/internal/formats/gmsh"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/vtk"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/formats/xdmf"
	"github.com/sboed/sboed/numerics/mesh"
)

// sniffBytes is how far into a file its format's marker may lie.
const sniffBytes = 1 << 16

// meshParser returns the parser for the file, or nil.
func (f *File) meshParser() func([]byte) (*grid.Grid, error) {
	if bytes.HasPrefix(f.Data, []byte(hdf5.Magic)) {
		return nil
	}
	start := f.Data[:min(len(f.Data), sniffBytes)]
	if r, err := gzip.NewReader(bytes.NewReader(f.Data)); err == nil {
		start, _ = io.ReadAll(io.LimitReader(r, sniffBytes)) // damage is reported when it is read whole
	}
	if nifti.Detect(start) {
		return nil
	}
	start = text.Narrow(start)
	switch has := func(marker string) bool { return bytes.Contains(start, []byte(marker)) }; {
	case has("$MeshFormat"):
		return gmsh.Parse
	case has(vtk.Magic):
		return vtk.Parse
	case has("<VTKFile"):
		return vtu.Parse
	case has("<Xdmf"):
		return func(data []byte) (*grid.Grid, error) { return xdmf.Parse(data, f.companion) }
	case has("<dolfin"):
		return dolfin.Parse
	}
	return nil
}

// IsMesh reports whether the file is in one of the mesh formats.
func (f *File) IsMesh() bool { return f.meshParser() != nil }

func (f *File) grid() (*grid.Grid, error) {
	if parse := f.meshParser(); parse != nil {
		data, err := raw.Gunzip(f.Data)
		if err != nil {
			return nil, err
		}
		return parse(data)
	}
	if bytes.HasPrefix(f.Data, []byte(hdf5.Magic)) {
		return nil, errors.New("an HDF5 file is read through the .xdmf file that describes it; give that one")
	}
	return nil, errors.New("not in a known format: Gmsh 2.2 or 4.1, VTU, legacy VTK, DOLFIN XML, XDMF or NIfTI")
}

// Mesh reads a mesh. Its tags come from labels if that is not nil, and there or
// here from the cell array that the file's part or tagArray names, or the likeliest.
func (f *File) Mesh(labels *File, tagArray string) (*grid.Domain, error) {
	if labels == nil {
		domain, err := f.domain(tagArray)
		return domain, f.Blame(err)
	}
	domain, err := f.domain("")
	if err != nil {
		return nil, f.Blame(err)
	}
	if domain.Mesh.Tags, err = labels.labels(domain.Mesh, tagArray); err != nil {
		return nil, labels.Blame(err)
	}
	domain.TagSource, domain.RegionNames = labels.Path, nil
	return domain, nil
}

// LabelledMesh is Mesh with the path of the labels, or "" for none.
func (f *File) LabelledMesh(labelsPath string) (*grid.Domain, error) {
	if labelsPath == "" {
		return f.Mesh(nil, "")
	}
	labels, err := f.files.Open(labelsPath)
	if err != nil {
		return nil, err
	}
	return f.Mesh(labels, "")
}

func (f *File) domain(tagArray string) (*grid.Domain, error) {
	g, err := f.grid()
	if err != nil {
		return nil, err
	}
	domain, err := g.Domain(cmp.Or(f.Part, tagArray))
	f.Warn(g.Warnings...)
	return domain, err
}

// labels reads a tag for each cell of m, from another mesh or from a list.
func (f *File) labels(m *mesh.Mesh, tagArray string) ([]int32, error) {
	if f.IsMesh() {
		source, err := f.domain(tagArray)
		if err == nil {
			return transferTags(source, m)
		}
		if !errors.Is(err, dolfin.ErrLabelsOnly) {
			return nil, err
		}
	}
	values, err := f.labelList(m)
	if err != nil {
		return nil, err
	}
	if len(values) != m.NumCells() {
		return nil, fmt.Errorf("it has %d labels, but the mesh has %d cells", len(values), m.NumCells())
	}
	tags := make([]int32, len(values))
	for cell, value := range values {
		if !raw.IsInt32(value) {
			return nil, fmt.Errorf("the label of cell %d (counting from 0) is %g, not a whole number", cell, value)
		}
		tags[cell] = int32(value)
	}
	return tags, nil
}

func (f *File) labelList(m *mesh.Mesh) ([]float64, error) {
	switch {
	case f.IsMesh():
		data, _ := raw.Gunzip(f.Data) // it has just been parsed
		return dolfin.ParseLabels(data, m.Dim, m.NumCells())
	case f.IsImage():
		return nil, errors.New("a label image is given as the mesh's file, not as its labels")
	case bytes.HasPrefix(f.Data, []byte(npy.Magic)):
		array, err := npy.Parse(f.Data)
		if err != nil {
			return nil, err
		}
		return array.Values, nil
	}
	t, err := f.fieldTable()
	if err != nil {
		return nil, err
	}
	return f.orderedValues(t)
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
