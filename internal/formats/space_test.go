package formats

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/mesh"
)

// box returns the block of testdata/generate.py, stretched along each axis.
func box(space grid.Space, factors ...float64) *grid.Domain {
	d := grid.Whole(mesh.Box([]float64{2, 1, 1}, []int{2, 1, 1}), grid.Identity, "")
	for point := range slices.Chunk(d.Mesh.Points, 3) {
		floats.Mul(point, factors)
	}
	d.Space = space
	return d
}

func TestImagesMeetTheMeshInItsSpace(t *testing.T) {
	file := check.Must(new(Files).Open("testdata/fields/plain.nii.gz"))
	image := check.Must(file.Image())
	want := check.Must(file.ImageField(image, box(grid.Space{}, 1, 1, 1), Interpolate))
	const mm, micron, metre = grid.Millimetre, grid.Micron, grid.Metre
	for _, c := range []struct {
		unit    grid.Unit
		scale   float64 // of the image's numbers
		mesh    *grid.Domain
		warning string
	}{
		{mm, 1, box(grid.Space{Anatomy: grid.LPS}, -1, -1, 1), "from RAS to the mesh's LPS"},
		{micron, 1000, box(grid.Space{Unit: mm}, 1, 1, 1), "from micron to the mesh's mm"},
		{metre, 0.001, box(grid.Space{}, 1, 1, 1), "from meter to the mesh's mm"},
		{mm, 1, box(grid.Space{Unit: metre}, 0.001, 0.001, 0.001), "from mm to the mesh's meter"},
		{metre, 1, box(grid.Space{Unit: mm}, 1, 1, 1), "one of the two is wrong"},
		{micron, 1000, box(grid.Space{}, 1000, 1000, 1000), ""},
		{"", 1, box(grid.Space{Unit: metre}, 1, 1, 1), ""},
	} {
		log, scaled := check.Warnings(t), *image
		for i := range scaled.Affine {
			floats.Scale(c.scale, scaled.Affine[i][:])
		}
		scaled.Unit = c.unit
		got, err := file.ImageField(&scaled, c.mesh, Interpolate)
		if err != nil || !floats.EqualApprox(got, want, 1e-9) || !strings.Contains(log.String(), c.warning) || c.warning == "" && log.Len() > 0 {
			t.Errorf("%s on %v: got %v, %v and the log %s", c.unit, c.mesh.Space, got, err, log)
		}
	}
	if _, err := file.ImageField(image, box(grid.Space{}, -1, -1, 1), Interpolate); err == nil || !strings.Contains(err.Error(), `frame = "LPS"`) {
		t.Errorf("a mesh in LPS that does not say so: %v", err)
	}
	log := check.Warnings(t)
	large := voxel.New([3]int{64, 64, 1}, voxel.Affine{{0.4, 0, 0, 0}, {0, 0.4, 0, 0}, {0, 0, 9, 0}}, make([]float64, 64*64))
	fine := box(grid.Space{}, 1, 1, 1)
	fine.VoxelEdge = 0.04
	if check.Must(file.ImageField(large, fine, Interpolate)); !strings.Contains(log.String(), "spans only 5 of its") {
		t.Errorf("a scan at ten times the scale: %s", log)
	}
}

func TestMeshDataInAnotherFrame(t *testing.T) {
	log, want := check.Warnings(t), check.Must(readField("testdata/meshes/meshio-zlib-3d.vtu", box(grid.Space{}, 1, 1, 1)))
	got, err := readField("testdata/meshes/vtk-lps-lz4-3d.vtu", box(grid.Space{Anatomy: grid.RAS}, -1, -1, 1))
	if err != nil || !floats.EqualApprox(got, want, 1e-9) || !strings.Contains(log.String(), "from LPS to the mesh's RAS") {
		t.Errorf("got %v, %v and the log %s", got, err, log)
	}
}

const (
	slicerCSV = "# Markups fiducial file version = 5.6\n# CoordinateSystem = LPS\n" +
		"# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\nvtkMRMLMarkupsFiducialNode_0,-1,-2,3,0,0,0,1,1,1,0,core,,,2,0\n"
	slicerJSON = `{"markups": [{"coordinateSystem": "LPS", "coordinateUnits": "um", "controlPoints": [
		{"label": "core", "position": [-1000, -2000, 3000], "positionStatus": "defined"}]}]}`
)

func TestPointsMeetTheMeshInItsSpace(t *testing.T) {
	ras := box(grid.Space{Anatomy: grid.RAS, Unit: grid.Millimetre}, 1, 1, 1)
	lps := box(grid.Space{Anatomy: grid.LPS}, 1, 1, 1)
	for text, d := range map[string]*grid.Domain{
		slicerCSV: ras, slicerJSON: ras, strings.Replace(slicerCSV, "LPS", "1", 1): ras, strings.Replace(slicerCSV, "LPS", "0", 1): lps,
		"label,l,p,s,defined\ncore,-1,-2,3,1\n": ras, "label,r,a,s\ncore,-1,-2,3\n": lps, "label,x,y,z\ncore,1,2,3\n": lps,
		"# frame: LPS\nlabel,x,y,z\ncore,-1,-2,3\n": ras, "label,x_lps,y_lps,z_lps\ncore,-1,-2,3\n": ras,
		"label,x (cm),y (cm),z (cm)\ncore,0.1,0.2,0.3\n": ras, "label,x,y,z\n,[m],[m],[m]\ncore,0.001,0.002,0.003\n": ras,
	} {
		for saving, saved := range check.Savings(text) {
			points := check.Must(check.Must(new(Files).Open(check.Write(t, t.TempDir(), "a", saved))).Points())
			axes := FindAxes(points, 3)
			got, err := axes.Position(points.Rows[0], d)
			if err != nil || !floats.EqualApprox(got, []float64{1, 2, 3}, 1e-12) || points.Rows[0].Cells[points.Column("label")] != "core" {
				t.Fatalf("%q, %s: got %v, %v", text, saving, got, err)
			}
		}
	}
}
