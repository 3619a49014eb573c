package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// IsMesh reports whether the file is in one of the mesh formats.
func (f *File) IsMesh() bool { return f.content().grid != nil }

func (f *File) grid() (*grid.Grid, error) {
	c := f.content()
	if c.grid == nil {
		return nil, f.notAMesh()
	}
	data, err := raw.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	g, err := c.grid(data)
	if err != nil {
		return nil, err
	}
	g.Space.Anatomy = cmp.Or(g.Space.Anatomy, notedAnatomy(data))
	return g, nil
}

func (f *File) notAMesh() error {
	if f.content().hasArrays && f.files.VoxelSize != nil {
		array, err := f.array(isImageShape)
		if err == nil {
			err = fmt.Errorf("its shape is %v, but an image has 2 or 3 axes", array.Shape)
		}
		return err
	}
	switch c := f.content(); {
	case !c.hasArrays || c.err != nil:
		return cmp.Or(c.err, f.foreign(), errUnknownMesh)
	case slices.ContainsFunc(c.names(), func(name string) bool { return strings.HasSuffix(name, "topology") || name == "data0" }):
		return errors.New("this HDF5 file is read through the .xdmf file that describes it; give that one")
	case len(c.variables) == 1 && c.variables[0].Name == "":
		return fmt.Errorf("it holds a bare array, and no mesh; %s", asImage)
	default:
		return fmt.Errorf("it holds the arrays %.60q, and no mesh (MATLAB's would be node and elem); %s", shortened(c.names()), asImage)
	}
}

// Mesh reads a mesh. Its tags come from labels if that is not nil, and there or
// here from the cell array that the file's part or tagArray names, or the likeliest.
func (f *File) Mesh(labels *File, tagArray string) (*grid.Domain, error) {
	ownArray := tagArray
	if labels != nil {
		ownArray = ""
	}
	domain, err := f.domain(ownArray, (*grid.Grid).Body)
	if err != nil {
		return nil, f.Blame(err)
	}
	domain.Space.Anatomy = cmp.Or(f.files.MeshAnatomy, domain.Space.Anatomy)
	if labels != nil {
		if err := labels.label(domain, tagArray); err != nil {
			return nil, labels.Blame(err)
		}
	}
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

func (f *File) domain(tagArray string, extract func(*grid.Grid, string) (*grid.Domain, error)) (*grid.Domain, error) {
	g, err := f.grid()
	if err != nil {
		return nil, err
	}
	tagArray = cmp.Or(f.Part, tagArray)
	if step := grid.Choose(g.CellData, tagArray); len(step) > 0 && step[0].Name != tagArray {
		g.CellData = step
		tagArray, _ = grid.CutTime(tagArray)
	}
	domain, err := extract(g, tagArray)
	f.Warn(g.Warnings...)
	return domain, err
}
