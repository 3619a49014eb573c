package formats

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/formats/abaqus"
	"github.com/sboed/sboed/internal/formats/dolfin"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/gmsh"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/medit"
	"github.com/sboed/sboed/internal/formats/metaimage"
	"github.com/sboed/sboed/internal/formats/mgh"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/nrrd"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/tetgen"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/formats/vtk"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/formats/xdmf"
	"github.com/sboed/sboed/numerics/mesh"
)

func seed(f *testing.F, patterns string) {
	for pattern := range strings.FieldsSeq(patterns) {
		for _, path := range check.Must(filepath.Glob("testdata/*/" + pattern)) {
			f.Add(check.Must(os.ReadFile(path)))
		}
	}
}

// companions opens the test files, by their bare names, for a file that names them.
func companions(patterns ...string) raw.Open {
	files := map[string][]byte{}
	for _, pattern := range patterns {
		for _, path := range check.Must(filepath.Glob("testdata/*/" + pattern)) {
			files[filepath.Base(path)] = check.Must(os.ReadFile(path))
		}
	}
	return func(name string) ([]byte, error) {
		if data, ok := files[filepath.Base(name)]; ok {
			return data, nil
		}
		return nil, fs.ErrNotExist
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
		if d, err := g.Body(""); err == nil {
			if len(d.FileNodes) != d.Mesh.NumNodes() || !(d.Mesh.Measure() > 0) {
				t.Errorf("accepted %+v", d.Mesh)
			}
			mesh.NewLocator(d.Mesh).Locate(d.Mesh.Centroid(0))
		}
	})
}

func FuzzGmsh(f *testing.F)  { fuzzMesh(f, "*.msh", gmsh.Parse) }
func FuzzVTK(f *testing.F)   { fuzzMesh(f, "*.vtk", vtk.Parse) }
func FuzzMedit(f *testing.F) { fuzzMesh(f, "*.mesh *.meshb", medit.Parse) }

func FuzzVTU(f *testing.F) {
	open := companions("steps*", "*/*.vtu")
	fuzzMesh(f, "*.vt[up] *.pvtu *.pvd", func(data []byte) (*grid.Grid, error) { return vtu.Parse(data, open, nil) })
}

func FuzzAbaqus(f *testing.F) {
	open := companions("*.inp")
	f.Add([]byte(abaqusPart))
	f.Add([]byte("*INCLUDE, INPUT=gmsh.inp"))
	fuzzMesh(f, "*.inp", func(data []byte) (*grid.Grid, error) { return abaqus.Parse(data, open) })
}

func FuzzTetGen(f *testing.F) {
	open := companions("tetgen*")
	for _, name := range []string{"tetgen-3d", "tetgen-quadratic-3d"} {
		f.Add(slices.Concat(check.Must(open(name+".node")), []byte("|"), check.Must(open(name+".ele"))))
	}
	fuzzMesh(f, "", func(data []byte) (*grid.Grid, error) {
		nodes, cells, _ := bytes.Cut(data, []byte("|"))
		return tetgen.Parse(nodes, cells)
	})
}

func FuzzDolfin(f *testing.F) {
	fuzzMesh(f, "*.xml", func(data []byte) (*grid.Grid, error) {
		_, _ = dolfin.ParseLabels(data, 2, 16)
		return dolfin.Parse(data)
	})
}

func FuzzXDMF(f *testing.F) {
	open := companions("*.h5", "*.bin")
	fuzzMesh(f, "*.xdmf", func(data []byte) (*grid.Grid, error) { return xdmf.Parse(data, open) })
}

// fuzzField checks that whatever is accepted as a field has a value for each node.
func fuzzField(f *testing.F, read func(*File, *grid.Domain) ([]float64, error)) {
	check.Warnings(f)
	d := grid.Whole(mesh.Box([]float64{1, 1}, []int{1, 1}), grid.Identity, "")
	files := &Files{Dir: f.TempDir()}
	f.Fuzz(func(t *testing.T, data []byte) {
		if values, err := read(&File{Data: data, files: files}, d); err == nil && len(values) != d.Mesh.NumNodes() {
			t.Errorf("accepted %v", values)
		}
	})
}

// FuzzImage covers NIfTI, NRRD, MetaImage and MGH.
func FuzzImage(f *testing.F) {
	open := companions("*.raw*")
	seed(f, "*.nii* *.hdr *.nrrd *.nhdr *.mh[ad] *.mg[hz]")
	f.Add([]byte("NRRD0004\ntype: char\ndimension: 3\nsizes: 2 2 2\nkinds: list domain domain\nspacings: nan 1 1\nencoding: txt\n" +
		"Segment0_Name:=a\nSegment0_Layer:=1\nbyte skip: 0\n\n1 2 3 4 5 6 7 8"))
	f.Add([]byte("NDims = 2\nDimSize = 2 2\nElementNumberOfChannels = 2\nHeaderSize = -1\nElementType = MET_CHAR\nElementDataFile = LOCAL\n12345678"))
	fuzzField(f, func(file *File, d *grid.Domain) ([]float64, error) {
		image, err := nifti.Parse(file.Data, func() ([]byte, bool, error) { return file.Data, false, nil })
		switch {
		case bytes.HasPrefix(file.Data, []byte(nrrd.Magic)):
			image, err = nrrd.Parse(file.Data, open)
		case metaimage.Detect(file.Data):
			image, err = metaimage.Parse(file.Data, open)
		case mgh.Detect(raw.Start(file.Data, sniffBytes)):
			image, err = mgh.Parse(file.Data)
		}
		if err != nil {
			return nil, err
		}
		image.SettlePixdim(true)
		image.Summarize()
		_, _ = voxel.Mesh(image.Volume(0), voxel.Options{Tag: func(x float64) (int32, error) { return int32(x), nil }})
		file.detected = new(content)
		return file.ImageField(image.Volume(0), d, Fit)
	})
}

// FuzzArrays covers .npy, .npz and MAT-files, and the meshes of MATLAB and DOLFIN's HDF5.
func FuzzArrays(f *testing.F) {
	seed(f, "*.np[yz] *.mat *.hdf5")
	f.Add([]byte("\x93NUMPY\x01\x00\x39\x00{'descr': '>f2', 'fortran_order': True, 'shape': (4, 1)}\n12345678"))
	fuzzField(f, func(file *File, d *grid.Domain) ([]float64, error) {
		if !file.content().hasArrays {
			return nil, errUnknownField
		}
		_, _ = file.Mesh(nil, "")
		if array, err := file.array(func([]int) bool { return true }); err == nil {
			_, _ = voxel.FromArray(array, []float64{1})
		}
		return file.arrayField(d)
	})
}

// FuzzCSV also covers 3D Slicer's points.
func FuzzCSV(f *testing.F) {
	for _, text := range []string{"1\n2\n3\n4\n", "Day 5\nnode;u\n1;0,5\n0;1\n2;1\n3;1\n", "# x y z u\n0 0 0 1\n1 0 0 2\n0 1 0 3\n1 1 0 4"} {
		for _, saved := range check.Savings(text) {
			f.Add([]byte(saved))
		}
	}
	seed(f, "r-*.* pandas*.csv")
	f.Add([]byte(slicerCSV))
	f.Add([]byte(slicerJSON))
	fuzzField(f, func(file *File, d *grid.Domain) ([]float64, error) {
		if t, err := file.Points(); err == nil {
			if axes := FindAxes(t, 2); len(axes.Found()) >= 2 {
				_, _ = axes.Position(t.Rows[0], d)
			}
		}
		return file.tableField(d)
	})
}
