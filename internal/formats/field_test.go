package formats

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/npy"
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

func TestImagesInAnyOrientation(t *testing.T) {
	for _, meshName := range []string{"gmsh22.msh", "gmsh22-binary-3d.msh"} {
		d := check.Must(readMesh("testdata/meshes/"+meshName, ""))
		for _, name := range []string{"plain.nii.gz", "flipped.nii", "oblique.nii.gz", "left-handed.nii", "disagreeing.nii.gz"} {
			log := check.Warnings(t)
			checkLinear(t, "testdata/fields/"+name, d, 1e-5) // NIfTI-1 has float32 affines
			if warned := strings.Contains(log.String(), "sform and qform disagree"); warned != (name == "disagreeing.nii.gz") {
				t.Errorf("%s: the log is %q", name, log)
			}
		}
	}
}

func TestPointDataOnAnotherMesh(t *testing.T) {
	d := check.Must(readMesh("testdata/meshes/gmsh22.msh", ""))
	checkLinear(t, "testdata/fields/checkpoint.xdmf", d, 1e-12)
	checkLinear(t, "testdata/fields/series.xdmf#u@2", d, 1e-12)
	_, err := readField("testdata/fields/series.xdmf", d)
	check.Refused(t, err, `["u@0" "u@2"]`, "#NAME")
	_, err = readField("testdata/meshes/dolfin.xml", d)
	check.Refused(t, err, "no scalar point arrays")
	d.Mesh.Points[0] = -1
	_, err = readField("testdata/fields/checkpoint.xdmf", d)
	check.Refused(t, err, "do not cover")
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

func TestTableFields(t *testing.T) {
	dir := t.TempDir()
	d := check.Must(readMesh(check.Write(t, dir, "a.msh", square), ""))
	for _, text := range []string{
		"0.5\n-1\n2.25\n1e-3\n",
		"0,5\n-1\n2,25\n1,0E-03\n",
		"0,5\n-1,0\n2,25\n0,001\n",
		"Scan of day 5\n\nvalue\n0,5\n−1,0\n\n2,25\n0,001\n",
		"# made by hand\n0.5\n-1\n# a note\n2.25\n1D-3\n",
		"0.5\nNA\n-1\n2.25\n0.001\n",
		"node,u\n(),(a.u.)\n0,0.5\n1,-1\n2,2.25\n3,0.001\n",
		"1,0.5\n2,-1\n3,2.25\n4,0.001\n",
		",u\n0,0.5\n1,-1\n2,2.25\n3,0.001\n",
		"sep=;\nDay;5\nNode;Value (a.u.);\n3;0,001;\n;;\n0;0,5;\n1;-1;\n2;2,25;\n",
		"\"x\",\"y\",\"u\"\n\"0\",\"1\",\"0,001\"\n\"0\",\"0\",\"0,5\"\n\"1\",\"0\",\"-1\"\n\"1\",\"1\",\"2,25\"\n",
		"u\tPoints:0\tPoints:1\tPoints:2\n0.5\t0\t7\t0\n-1\t1\t7\t0\n2.25\t1.001\t7\t0.999\n0.001\t0\t7\t1\n",
		"# x y u\n  0   0  0.5\n  1   0  -1\n  1   1  2.25\n  0   1  0.001\n",
	} {
		for saving, saved := range check.Savings(text) {
			if got, err := readField(check.Write(t, dir, "a.csv", saved), d); !slices.Equal(got, []float64{0.5, -1, 2.25, 0.001}) {
				t.Fatalf("%q, %s: got %v, %v", text, saving, got, err)
			}
		}
	}
	for text, want := range map[string]string{
		"1\n2\nthree\n4\n":                         `line 3, column 1: "three"`,
		"1\nNaN\n3\n4\n":                           "is NaN",
		"node,u\n0,1\n1,\n2,3\n3,4\n":              "is NaN",
		"node,u\n0,1\n1,2\n1,3\n3,4\n":             "without gaps or repeats",
		"node,u\n0,0,5\n1,0,5\n2,0,5\n3,0,5\n":     "separate the columns by semicolons",
		"node;u\n0;0,5\n1;1.250\n2;1\n3;1\n":       "decimal mark is ambiguous",
		"node\tu\n0\t1,250\n1\t2\n2\t3\n3\t4\n":    "decimals or thousands",
		"0,0,1\n1,0,2\n1,1,3\n0,1,4\n":             "ambiguous without a header",
		"a,b\n1,2\n1,2\n1,2\n1,2\n":                `["a" "b"]`,
		"x,y,u\n0,0,1\n1,0,2\n1,1,3\n0.5,0.5,4\n":  "lies at the mesh's node [0 1]",
		"x,y,u\n0,0,1\n1,0,2\n1,1,3\n0,1,4\n0,0,5": "lines 2 and 6",
		"node\n0\n1\n2\n3\n":                       "no columns of values",
		"node,u\n0,\n1,\n2,\n3,\n":                 "is NaN",
		"about 1\n2\n3\n4\n":                       "was read as a heading",
		"value\n":                                  "no rows of numbers",
	} {
		_, err := readField(check.Write(t, dir, "a.csv", text), d)
		check.Refused(t, err, "a.csv", want)
	}
	if got := check.Must(readField(check.Write(t, dir, "a.csv", "a,B\n1,5\n1,6\n1,7\n1,8\n")+"#B", d)); got[3] != 8 {
		t.Errorf("column B is %v", got)
	}
}

func TestImageHeaders(t *testing.T) {
	d := check.Must(readMesh("testdata/meshes/gmsh22.msh", ""))
	// The file is big-endian, of shape 9 × 8 × 7.
	patched := func(at int, patch string) string {
		data := check.Must(os.ReadFile("testdata/fields/flipped.nii"))
		copy(data[at:], patch)
		return check.Write(t, t.TempDir(), "a.nii", data)
	}
	const dim, datatype, codes, sform, magic = 40, 70, 252, 280, 344
	sevenVolumes := patched(dim, "\x00\x04\x00\x09\x00\x08\x00\x01\x00\x07")
	for path, want := range map[string]string{
		sevenVolumes:                               "7 volumes; choose one by adding #0 to #6",
		sevenVolumes + "#6":                        "does not cover the mesh",
		patched(datatype, "\x00\x80"):              "data type 128",
		patched(sform, strings.Repeat("\x00", 16)): "no volume",
		patched(magic, "ni1"):                      ".hdr/.img",
	} {
		_, err := readField(path, d)
		check.Refused(t, err, "a.nii", want)
	}
	log := check.Warnings(t)
	image := check.Must(check.Must(new(Files).Open(patched(codes, "\x00\x00\x00\x00"))).Image())
	if image.Affine.Apply([3]float64{}) != [3]float64{} || !strings.Contains(log.String(), "neither sform nor qform") {
		t.Errorf("affine %v, and the log %q", image.Affine, log)
	}
}
