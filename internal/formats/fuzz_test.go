package formats

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/sboed/sboed/internal/formats/dolfin"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/gmsh"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/formats/vtk"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/formats/xdmf"
	"github.com/sboed/sboed/numerics/mesh"
)

func seed(f *testing.F, pattern string) {
	for _, path := range check.Must(filepath.Glob("testdata/*/" + pattern)) {
		f.Add(check.Must(os.ReadFile(path)))
	}
}

// fuzzMesh checks that whatever a parser accepts is a mesh that can be searched.
func fuzzMesh(f *testing.F, pattern string, parse func([]byte) (*grid.Grid, error)) {
	seed(f, pattern)
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := parse(data)
		if err != nil {
			return
		}
		if d, err := g.Domain(""); err == nil {
			if len(d.FileNodes) != d.Mesh.NumNodes() || !(d.Mesh.Measure() > 0) {
				t.Errorf("accepted %+v", d.Mesh)
			}
			mesh.NewLocator(d.Mesh).Locate(d.Mesh.Centroid(0))
		}
	})
}

func FuzzGmsh(f *testing.F) { fuzzMesh(f, "*.msh", gmsh.Parse) }
func FuzzVTK(f *testing.F)  { fuzzMesh(f, "*.vtk", vtk.Parse) }
func FuzzVTU(f *testing.F)  { fuzzMesh(f, "*.vtu", vtu.Parse) }

func FuzzDolfin(f *testing.F) {
	fuzzMesh(f, "*.xml", func(data []byte) (*grid.Grid, error) {
		_, _ = dolfin.ParseLabels(data, 2, 16)
		return dolfin.Parse(data)
	})
}

func FuzzXDMF(f *testing.F) {
	companions := map[string][]byte{}
	for _, pattern := range []string{"testdata/*/*.h5", "testdata/*/*.bin"} {
		for _, path := range check.Must(filepath.Glob(pattern)) {
			companions[filepath.Base(path)] = check.Must(os.ReadFile(path))
		}
	}
	fuzzMesh(f, "*.xdmf", func(data []byte) (*grid.Grid, error) {
		return xdmf.Parse(data, func(name string) ([]byte, error) {
			if data, ok := companions[filepath.Base(name)]; ok {
				return data, nil
			}
			return nil, fs.ErrNotExist
		})
	})
}

// fuzzField checks that whatever is accepted as a field has a value for each node.
func fuzzField(f *testing.F, read func(*File, *grid.Domain) ([]float64, error)) {
	check.Warnings(f)
	d := grid.Whole(mesh.Box([]float64{1, 1}, []int{1, 1}), grid.Identity, "")
	f.Fuzz(func(t *testing.T, data []byte) {
		if values, err := read(&File{Data: data}, d); err == nil && len(values) != d.Mesh.NumNodes() {
			t.Errorf("accepted %v", values)
		}
	})
}

func FuzzNIfTI(f *testing.F) {
	seed(f, "*.nii*")
	fuzzField(f, func(file *File, d *grid.Domain) ([]float64, error) {
		if image, err := nifti.Parse(file.Data); err == nil {
			image.Summarize()
			_, _ = voxel.Mesh(image.Volume(0), voxel.Options{Tag: func(x float64) (int32, error) { return int32(x), nil }})
		}
		return file.imageField(d, Fit)
	})
}

func FuzzNPY(f *testing.F) {
	seed(f, "*.npy")
	f.Add([]byte("\x93NUMPY\x01\x00\x39\x00{'descr': '>f2', 'fortran_order': True, 'shape': (4, 1)}\n12345678"))
	fuzzField(f, (*File).arrayField)
}

func FuzzCSV(f *testing.F) {
	for _, text := range []string{"1\n2\n3\n4\n", "Day 5\nnode;u\n1;0,5\n0;1\n2;1\n3;1\n", "# x y z u\n0 0 0 1\n1 0 0 2\n0 1 0 3\n1 1 0 4"} {
		for _, saved := range check.Savings(text) {
			f.Add([]byte(saved))
		}
	}
	fuzzField(f, (*File).tableField)
}
