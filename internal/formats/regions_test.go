package formats

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
)

// legacy reads triangles in VTK's format, and returns the warnings too.
func legacy(t *testing.T, points string, cells []string, data string) (*grid.Domain, string) {
	t.Helper()
	log, n := check.Warnings(t), len(cells)
	text := fmt.Sprintf("# vtk DataFile\n\nASCII\nDATASET POLYDATA\nPOINTS %d double\n%s\nPOLYGONS %d %d\n3 %s\n%s",
		len(strings.Fields(points))/3, points, n, 4*n, strings.Join(cells, "\n3 "), data)
	return check.Must(readMesh(check.Write(t, t.TempDir(), "a.vtk", text), "")), log.String()
}

const unitSquare = "0 0 0  1 0 0  1 1 0  0 1 0 "

func TestMeshesThatAreNotOneBody(t *testing.T) {
	for _, c := range []struct {
		points, cell string
		want         []string
	}{
		{"5 0 0  6 0 0  6 1 0", "4 5 6", []string{"2 separate pieces, of area 1, 0.5", "connect or remove"}},
		{"1 0 0  1 1 0  2 0 0", "4 5 6", []string{"2 separate pieces", "2 doubled nodes"}},
		{".5 .1 0  .9 .1 0  .9 .5 0", "4 5 6", []string{"2 separate pieces", "cells overlap"}},
		{"1 -.3 0  1 1.2 0  2 0 0", "4 5 6", []string{"2 separate pieces", "cells touch"}},
		{"1 1 0  2 0 0", "1 4 5", []string{"1 doubled nodes"}},
		{"1 2 0  2 0 0", "1 4 5", []string{"cells touch"}},
		{".6 .1 0", "0 1 4", []string{"cells overlap"}},
	} {
		_, log := legacy(t, unitSquare+c.points, []string{"0 1 2", "0 2 3", c.cell}, "")
		for _, want := range c.want {
			if !strings.Contains(log, want) || len(c.want) == 1 && strings.Contains(log, "pieces") {
				t.Errorf("%s: the log is %s", c.points, log)
			}
		}
	}
}

func TestWhichArrayHoldsTheTags(t *testing.T) {
	for _, c := range []struct {
		arrays  []string
		tags    []int32
		warning string
	}{
		{[]string{"vtkOriginalCellIds 0 1"}, []int32{1, 1}, ""},
		{[]string{"GlobalElementId 1 2", "tissue 4 3"}, []int32{4, 3}, "regions are taken from"},
		{[]string{"gmsh:physical 0 0", "material 4 3"}, []int32{4, 3}, "regions are taken from"},
		{[]string{"gmsh:physical 0 0", "gmsh:geometrical 4 3"}, []int32{0, 0}, ""},
		{[]string{"tissue 4 3", "quality 0.99 1"}, []int32{4, 3}, ""},
		{[]string{"labels 3.996 3.004"}, []int32{4, 3}, "regions are taken from"},
		{[]string{"labels 3.5 3"}, []int32{1, 1}, "not all whole numbers"},
		{[]string{"a 1 2", "b 3 4"}, []int32{1, 1}, "none is used"},
	} {
		data := fmt.Sprintf("CELL_DATA 2\nFIELD f %d\n", len(c.arrays))
		for _, array := range c.arrays {
			data += strings.Replace(array, " ", " 1 2 double ", 1) + "\n"
		}
		d, log := legacy(t, unitSquare, []string{"0 1 2", "0 2 3"}, data)
		if !slices.Equal(d.Mesh.Tags, c.tags) || !strings.Contains(log, c.warning) || c.warning == "" && log != "" {
			t.Errorf("%q: the tags are %v, and the log %s", c.arrays, d.Mesh.Tags, log)
		}
	}
	if _, log := legacy(t, unitSquare, []string{"0 1 2", "0 2 3"}, "POINT_DATA 4\nFIELD f 1\nregion 1 4 int 1 1 2 2"); !strings.Contains(log, "on the nodes") {
		t.Errorf("tags on the nodes: %s", log)
	}
}

func TestGroupNamesStayWithTheirGroups(t *testing.T) {
	if d := check.Must(readMesh("testdata/meshes/gmsh22.msh#gmsh:geometrical", "")); len(d.RegionNames) > 0 {
		t.Errorf("entities are named %v", d.RegionNames)
	}
	if d := check.Must(readMesh("testdata/labels/mesh.xml", "testdata/meshes/gmsh41.msh")); d.RegionNames[2] != "right" {
		t.Errorf("labels are named %v", d.RegionNames)
	}
}

// abaqusPart is laid out as Abaqus/CAE writes a model.
const abaqusPart = `*Heading
** Job name: slice
*Part, name=Brain
*Node
  1, 0., 0.
  2, 1., 0.
  3, 1., 1.
  4, 0., 1.
  5, 2., 0.
*Element, type=CPS3
1, 1, 2, 3
2, 1, 3,
   4
3, 2, 5, 3
*Elset, elset=Probe
 2,
*Elset, elset="White matter", generate
 1, 2, 1
*Elset, elset=Gray
 3,
*Solid Section, elset="white matter", material=White
,
*Solid Section, elset=Gray, material=Gray
*End Part
*Assembly, name=Assembly
*Instance, name=Brain-1, part=Brain
*End Instance
*Node
  1, 9., 9., 0.
*Elset, elset=_Surf-1_S1, internal, instance=Brain-1
 1,
*End Assembly
`

func TestAbaqusSections(t *testing.T) {
	d := check.Must(readMesh(check.Write(t, t.TempDir(), "a.inp", abaqusPart), ""))
	if !slices.Equal(d.Mesh.Tags, []int32{1, 1, 2}) || !maps.Equal(d.RegionNames, map[int32]string{1: "White matter", 2: "Gray"}) {
		t.Errorf("tags %v, named %v", d.Mesh.Tags, d.RegionNames)
	}
	for _, c := range [][3]string{
		{"*End Instance", "0., 0., 5.\n*End Instance", "line 27: nodes that are moved"},
		{"CPS3", "COH2D4", `"COH2D4" is not supported`},
		{"3, 2, 5, 3", "3, 2, 6, 3", "line 14: element 3 uses node 6"},
		{"*Part", "*Include, input=more.inp\n*Part", "more.inp: no such file"},
	} {
		_, err := readMesh(check.Write(t, t.TempDir(), "a.inp", strings.Replace(abaqusPart, c[0], c[1], 1)), "")
		check.Refused(t, err, c[2])
	}
}
