package formats

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
)

func readMesh(path, labels string) (*grid.Domain, error) {
	file, err := new(Files).Open(path)
	if err != nil {
		return nil, err
	}
	return file.LabelledMesh(labels)
}

func meshFiles() []string {
	return slices.DeleteFunc(check.Must(filepath.Glob("testdata/meshes/*.*")), func(path string) bool {
		return strings.HasSuffix(path, ".h5") || strings.HasSuffix(path, ".bin")
	})
}

// checkBlock checks the mesh that testdata/generate.py describes.
func checkBlock(t *testing.T, d *grid.Domain, dim int) {
	t.Helper()
	m := d.Mesh
	if m.Dim != dim || math.Abs(m.Measure()-2) > 1e-9 {
		t.Errorf("%dD, of measure %g", m.Dim, m.Measure())
	}
	for cell, tag := range m.Tags {
		if centre := m.Centroid(cell); tag != 1+int32(centre[0]) {
			t.Fatalf("the cell at %v has tag %d", centre, tag)
		}
	}
}

func TestEveryMeshFormat(t *testing.T) {
	for _, path := range meshFiles() {
		t.Run(filepath.Base(path), func(t *testing.T) {
			log := check.Warnings(t)
			d, err := readMesh(path, "")
			if err != nil {
				t.Fatal(err)
			}
			checkBlock(t, d, 2+strings.Count(path, "-3d"))
			if (strings.Contains(path, "gmsh22") || strings.Contains(path, "gmsh41")) && d.RegionNames[1] != "left half" {
				t.Errorf("region names: %v", d.RegionNames)
			}
			if lps := d.Space.Anatomy == grid.LPS; lps != strings.Contains(path, "-lps") {
				t.Errorf("the frame is %q", d.Space.Anatomy)
			}
			if strings.Contains(path, "meshio") || strings.Contains(path, "/vtk") {
				checkLinear(t, path, d, 1e-9)
			}
			if strings.Contains(log.String(), "nodes") || strings.Contains(log.String(), "overlap,") || strings.Contains(log.String(), "curved") {
				t.Error(log)
			}
		})
	}
}

func TestMeshesAsPeopleSaveThem(t *testing.T) {
	check.Warnings(t)
	for _, name := range []string{
		"gmsh22.msh", "gmsh41.msh", "meshio-ascii.vtu", "meshio-base64.vtu", "vtk51-ascii-3d.vtk",
		"meshio-inline.xdmf", "dolfin.xml", "gmsh-3d.mesh", "gmsh.inp", "meshio41-3d.msh", "vtk-lps-ascii-3d.vtk", "vtk-poly.vtp",
	} {
		path := filepath.Join("testdata/meshes", name)
		want := check.Must(readMesh(path, ""))
		for saving, text := range check.Savings(string(check.Must(os.ReadFile(path)))) {
			got, err := readMesh(check.Write(t, t.TempDir(), "no-extension", text), "")
			if err != nil || !cmp.Equal(got, want) {
				t.Errorf("%s, %s: differs (%v)", name, saving, err)
			}
		}
	}
}

func TestLabelsInASecondFile(t *testing.T) {
	for _, labels := range []string{"labels/tags.xml", "labels/tags.npy", "labels/tags.csv", "meshes/dolfin.xdmf", "meshes/gmsh41.msh"} {
		d, err := readMesh("testdata/labels/mesh.xml", "testdata/"+labels)
		if err != nil {
			t.Fatal(err)
		}
		checkBlock(t, d, 2)
	}
	for labels, want := range map[string]string{
		"labels/facets.xml":           "entities of dimension 1",
		"labels/mesh.xml":             "no cell array",
		"meshes/gmsh22-binary-3d.msh": "cells in 3D",
	} {
		_, err := readMesh("testdata/labels/mesh.xml", "testdata/"+labels)
		check.Refused(t, err, labels, want)
	}
	_, err := readMesh("testdata/meshes/gmsh22.msh", "testdata/labels/tags.npy")
	check.Refused(t, err, "16 labels, but the mesh has 8 cells")
}

// DOLFINx writes tags as grids of their own, on any cells in any order.
func TestXDMFMeshTags(t *testing.T) {
	tags := func(name, cellType, nodes, size, values string) string {
		return `<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/><Topology TopologyType="` + cellType +
			`"><DataItem Dimensions="2 ` + size + `">` + nodes + `</DataItem></Topology><Attribute Name="` + name +
			`" Center="Cell"><DataItem Dimensions="2 1">` + values + `</DataItem></Attribute></Grid>`
	}
	d := check.Must(readMesh(check.Write(t, t.TempDir(), "a.xdmf", `<Xdmf><Domain><Grid>
		<Topology TopologyType="Triangle"><DataItem Dimensions="2 3">0 1 2 1 3 2</DataItem></Topology>
		<Geometry GeometryType="XY"><DataItem Dimensions="4 2">0 0 1 0 0 1 1 1</DataItem></Geometry></Grid>`+
		tags("walls", "PolyLine", "0 1 1 3", "2", "8 9")+tags("tissue", "Triangle", "3 2 1 2 0 1", "3", "5 6")+`</Domain></Xdmf>`), ""))
	if !slices.Equal(d.Mesh.Tags, []int32{6, 5}) {
		t.Errorf("tags %v from %q", d.Mesh.Tags, d.TagSource)
	}
}

// square has gaps in its numbering, an unused node, a line, cells of both
// orientations, and a constant y.
const square = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
40 0 7 0
10 9 9 9
20 1 7 0
7 1 7 1
90 0 7 1
$EndNodes
$Elements
3
1 1 2 9 1 40 20
5 2 2 3 1 40 20 7
8 2 2 4 1 40 90 7
$EndElements
`

func TestUntidyMesh(t *testing.T) {
	d := check.Must(readMesh(check.Write(t, t.TempDir(), "a.msh", square), ""))
	if !slices.Equal(d.Mesh.Points, []float64{0, 0, 1, 0, 1, 1, 0, 1}) || !slices.Equal(d.Mesh.Cells, []int32{0, 1, 2, 0, 2, 3}) ||
		!slices.Equal(d.Mesh.Tags, []int32{3, 4}) || !slices.Equal(d.FileNodes, []int32{0, 2, 3, 4}) {
		t.Errorf("got %+v of %+v", d.Mesh, d)
	}
	if place := d.Frame.ToSpace([]float64{2, 3}); place != [3]float64{2, 7, 3} {
		t.Errorf("(2, 3) lies at %v", place)
	}
}

func TestRefusedMeshes(t *testing.T) {
	for path, want := range map[string]string{
		"refused/gmsh40.msh":  `version "4"`,
		"refused/curved.msh":  "tetra10, and so curved",
		"refused/mixed.msh":   "triangle, quad",
		"refused/surface.msh": "surface in space",
		"meshes/dolfin.h5":    ".xdmf",
		"labels/tags.xml":     "labels but no mesh",
		"labels/tags.npy":     "a bare array, and no mesh",
		"labels/tags.csv":     "not in a known format",
		"arrays/scipy.mat":    `["u" "day"]`,
		"labels":              "is a directory",
		"absent.msh":          "no such file",
	} {
		_, err := readMesh("testdata/"+path, "")
		check.Refused(t, err, path, want)
	}
	for _, c := range [][3]string{
		{"20 1 7 0", "20 nan 7 0", "line 8: node 20 has the coordinates [NaN 7 0]"},
		{"20 1 7 0", "20 1,5 7 0", `line 8: "1,5" is not a number`},
		{"20 1 7 0", "20 0.5 7 0.5", "element 5 is degenerate"},
		{"20 1 7 0", "40 1 7 0", "line 8: node 40 is defined twice"},
		{"40 90 7", "40 91 7", "line 16: element 8 uses node 91"},
		{"$Nodes\n5", "$Nodes\n4", "where $EndNodes should"},
		{"8 2 2 4 1 40 90 7\n$EndElements\n", "8 2", "cut short"},
		{square, "", "empty"},
	} {
		_, err := readMesh(check.Write(t, t.TempDir(), "a.msh", strings.Replace(square, c[0], c[1], 1)), "")
		check.Refused(t, err, "a.msh", c[2])
	}
	_, err := readMesh(check.Write(t, t.TempDir(), "a.xdmf", check.Must(os.ReadFile("testdata/meshes/dolfin.xdmf"))), "")
	check.Refused(t, err, "dolfin.h5: no such file")
}

func TestCompanionsAreRecorded(t *testing.T) {
	files := Files{Dir: "testdata"}
	check.Must(check.Must(files.Open("meshes/dolfin.xdmf")).Mesh(nil, ""))
	if len(files.Inputs) != 2 || files.Inputs[1].Path != "meshes/dolfin.h5" || len(files.Inputs[1].SHA256) != 64 {
		t.Errorf("inputs: %v", files.Inputs)
	}
}
