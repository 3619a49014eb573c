package tables

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
)

func TestDemo(t *testing.T) {
	log := check.Warnings(t)
	s := check.Must(parse("demo", Demo, new(formats.Files)))
	underBump := len(slices.DeleteFunc(s.Problem.Initial, func(u float64) bool { return u < 0.5 }))
	if underBump < 10 || s.Scans != 3 || len(s.Candidates) != 12 || log.Len() > 0 {
		t.Errorf("%d nodes under the bump, %d of %v, and the log %q", underBump, s.Scans, s.Candidates, log)
	}
}

func TestRegionsOfAnImage(t *testing.T) {
	var image bytes.Buffer
	voxels := []float64{3, 3, 4, 0, 3, 8, 9, 9, 4, 4, 4, 4, 3, 0, 0, 0}
	if err := nifti.Write(&image, voxel.New([3]int{4, 2, 2}, voxel.Affine{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}, voxels)); err != nil {
		t.Fatal(err)
	}
	file := "file = " + quote(check.Write(t, t.TempDir(), "labels.nii.gz", image.Bytes()))
	load := func(slice int, gray, white string) (*Study, error) {
		return loadText(edited(t, `file = "square.msh"`, fmt.Sprint(file, "\nslice = ", slice), "tag = 3", "tag = 3\n"+gray, "tag = 4", "tag = 4\n"+white))
	}
	for _, c := range []struct {
		slice       int
		gray, white string
		areas       [2]float64
	}{
		{1, "", "", [2]float64{1, 4}},
		{0, "values = [3]", "", [2]float64{3, 1}},
		{0, "", "values = [4, 9]", [2]float64{3, 3}},
		{0, "range = [1, 8]", "range = [8, inf]", [2]float64{4, 3}},
	} {
		regions := check.Must(load(c.slice, c.gray, c.white)).Domain.Regions()
		if areas := [2]float64{regions[0].Measure, regions[1].Measure}; areas != c.areas {
			t.Errorf("%+v: areas %v", c, areas)
		}
	}
	_, err := load(0, "", "")
	check.Refused(t, err, "tag 8 (2 cells) has no parameters")
	_, err = load(0, "values = [3, 4]", "")
	check.Refused(t, err, "labels.nii.gz", "both take the value 4")
}

func TestThePapersMeshAsPublished(t *testing.T) {
	dir := check.Shared(t, "reference/rat")
	want := check.Must(Load(dir + "/study.toml")).Problem
	text := string(check.Must(os.ReadFile(dir + "/study.toml")))
	xml, xdmf := quote(dir+"/original/W05_0.xml"), quote(dir+"/original/W05_brain.xdmf")
	for _, keys := range []string{xdmf, xml + "\nlabels = " + xdmf} {
		got := check.Must(loadText(strings.NewReplacer(`"mesh.msh"`, keys, "tag = 1", "tag = 0", "tag = 2", "tag = 1").Replace(text))).Problem
		for cell := range got.Mesh.Tags {
			got.Mesh.Tags[cell]++
		}
		if !slices.Equal(got.Mesh.Points, want.Mesh.Points) || !slices.Equal(got.Mesh.Cells, want.Mesh.Cells) ||
			!slices.Equal(got.Mesh.Tags, want.Mesh.Tags) || !slices.Equal(got.Initial, want.Initial) {
			t.Errorf("%s differs from mesh.msh", keys)
		}
	}
}
