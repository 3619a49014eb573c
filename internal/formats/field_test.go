package formats

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/numerics/mesh"
)

func readField(path string, d *grid.Domain) ([]float64, error) {
	file, err := new(Files).Open(path)
	if err != nil {
		return nil, err
	}
	return file.Field(d, Fit)
}

// checkLinear checks the field that testdata/generate.py describes.
func checkLinear(t *testing.T, path string, d *grid.Domain, tolerance float64) {
	t.Helper()
	values, err := readField(path, d)
	if err != nil {
		t.Fatal(err)
	}
	for node := range d.Mesh.NumNodes() {
		p := d.Frame.ToSpace(d.Mesh.Point(node))
		if want := 1 + p[0] + 2*p[1] + 3*p[2]; math.Abs(values[node]-want) > tolerance {
			t.Fatalf("%s is %g at %v, not %g", path, values[node], p, want)
		}
	}
}

func TestPointDataOnAnotherMesh(t *testing.T) {
	d := check.Must(readMesh("testdata/meshes/gmsh22.msh", ""))
	checkLinear(t, "testdata/fields/checkpoint.xdmf", d, 1e-12)
	checkLinear(t, "testdata/fields/series.xdmf#u@2", d, 1e-12)
	for _, name := range []string{
		"series.xdmf#u@2.000", "series.xdmf#@2e0", "checkpoint.xdmf#u@0", "steps.pvd#u@0.3", "steps.pvd#@0.3",
		"degrees.xdmf#p1", "degrees.xdmf#p2", "degrees.xdmf#dg1", "../meshes/dolfin.hdf5#p1", "../meshes/dolfin.hdf5#p2",
	} {
		checkLinear(t, "testdata/fields/"+name, d, 1e-12)
	}
	for name, want := range map[string]string{
		"fields/steps.pvd": "its times are [0 0.3]", "fields/steps.pvd#u@0.31": "no step at that time", "fields/series.xdmf#u@2.001": `"u@2"`,
		"refused/function.h5#u/vector_0": "not in node order", "fields/checkpoint.h5#u/u_0/vector": "not in node order",
	} {
		_, err := readField("testdata/"+name, d)
		check.Refused(t, err, want)
	}
	// At an inner node of a regular mesh, the cells' centres lie evenly around.
	regular := check.Must(readMesh("testdata/labels/mesh.xml", ""))
	if values := check.Must(readField("testdata/fields/degrees.xdmf#dg0", regular)); math.Abs(values[7]-3) > 1e-12 {
		t.Errorf("the cells' mean at %v is %g", regular.Mesh.Point(7), values[7])
	}
	_, err := readField("testdata/fields/series.xdmf", d)
	check.Refused(t, err, `["u@0" "u@2"]`, "#NAME")
	_, err = readField("testdata/labels/mesh.xml", d)
	check.Refused(t, err, "no scalar point arrays")
	d.Mesh.Points[0] = -1
	_, err = readField("testdata/fields/checkpoint.xdmf", d)
	check.Refused(t, err, "do not cover")
}

func TestVectorsAsProgramsWriteThem(t *testing.T) {
	d, log := check.Must(readMesh("testdata/labels/mesh.xml", "")), check.Warnings(t)
	for _, path := range append(check.Must(filepath.Glob("testdata/arrays/*")), "testdata/arrays/h5py.h5#/scan/u",
		"testdata/arrays/scipy-struct.mat#scan.u", "testdata/fields/columns.mat#states@1") {
		checkLinear(t, path, d, 0)
	}
	if log.Len() > 0 {
		t.Error(log)
	}
	for name, want := range map[string]string{
		"columns.mat": `["states" "other"]`, "columns.mat#states": "2 columns; choose one by adding #states@0", "image.npy": "voxel_size",
	} {
		_, err := readField("testdata/fields/"+name, d)
		check.Refused(t, err, want)
	}
	long := grid.Whole(mesh.Box([]float64{1, 1}, []int{39, 39}), grid.Identity, "")
	if values, err := readField(check.Write(t, t.TempDir(), "a.csv", strings.Repeat("0.5,", 1599)+"1"), long); err != nil || values[1599] != 1 {
		t.Errorf("a long row: %v", err)
	}
}

func TestMATLABTextAndEmptyArraysAreNoNumbers(t *testing.T) {
	for _, path := range []string{"testdata/fields/others.mat", "testdata/fields/others73.mat"} {
		if got, err := check.Must(new(Files).Open(path)).Array(); err != nil || !slices.Equal(got.Values, []float64{1, 2, 3}) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
		for _, name := range []string{"label", "nothing", "scan.note", "scan.none", "text"} {
			if got, err := check.Must(new(Files).Open(path + "#" + name)).Array(); err == nil || !strings.Contains(err.Error(), `its arrays are ["u"]`) {
				t.Errorf("%s#%s: got %v, %v", path, name, got, err)
			}
		}
	}
	_, err := check.Must(new(Files).Open("testdata/fields/image.mat")).Image()
	check.Refused(t, err, "no geometry", "--voxel-size")
}

func TestArrayFields(t *testing.T) {
	dir := t.TempDir()
	d := check.Must(readMesh(check.Write(t, dir, "a.msh", square), ""))
	read := func(part string, rows ...[]float64) ([]float64, error) {
		var file bytes.Buffer
		if err := npy.WriteRows(&file, rows); err != nil {
			t.Fatal(err)
		}
		return readField(check.Write(t, dir, "a.npy", file.Bytes())+part, d)
	}
	want, nan := []float64{1, 2, 3, 4}, math.NaN()
	for _, got := range [][]float64{
		check.Must(read("", want)),
		check.Must(read("", []float64{1, nan, 2, 3, 4})),
		check.Must(read("", want[:1], want[1:2], want[2:3], want[3:])),
		check.Must(read("#1", make([]float64, 4), want)),
	} {
		if !slices.Equal(got, want) {
			t.Errorf("got %v", got)
		}
	}
	for message, rows := range map[string][][]float64{
		"3 values, but the mesh file has 5 nodes, of which 4": {want[:3]},
		"node 3 (counting from 0), at [1 1], is NaN":          {{1, 2, nan, 4}},
		"#0 to #1":       {want, want},
		"shape is [2 2]": {want[:2], want[2:]},
	} {
		_, err := read("", rows...)
		check.Refused(t, err, "a.npy", message)
	}
}
