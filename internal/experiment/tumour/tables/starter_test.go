package tables

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

func TestStartersSuitTheirSubject(t *testing.T) {
	check.Warnings(t)
	// A slice of two pieces, with a gap in the middle and the larger to its right.
	labels := slices.Repeat(slices.Concat(slices.Repeat([]float64{1}, 28), make([]float64, 3), slices.Repeat([]float64{1}, 30)), 70)
	for _, c := range []struct {
		name                   string
		edge, millimetres      float64
		least, greatest, until float64 // D in mm²/day, and the last day
	}{
		{"a human", 2, 1, 0.02, 0.5, 140}, {"in metres", 2e-3, 1000, 0.02, 0.5, 140}, {"in microns", 2000, 1e-3, 0.02, 0.5, 140},
		{"a rat", 0.25, 1, 0.005, 0.05, 10}, {"a rat in metres", 0.25e-3, 1000, 0.005, 0.05, 10},
	} {
		var file bytes.Buffer
		if err := nifti.Write(&file, voxel.New([3]int{61, 70, 1}, voxel.Affine{{c.edge, 0, 0, 0}, {0, c.edge, 0, 0}, {0, 0, c.edge, 0}}, labels)); err != nil {
			t.Fatal(err)
		}
		s := check.Must(loadText(string(check.Must(Starter(".", Source{File: check.Write(t, t.TempDir(), "a.nii.gz", file.Bytes())})))))
		p := s.Problem
		diffusion := math.Exp(p.Regions[0].LogDiffusion) * c.millimetres * c.millimetres
		peak := p.Mesh.Point(slices.Index(p.Initial, slices.Max(p.Initial)))[0] / c.edge
		if diffusion < c.least || diffusion > c.greatest || s.End != c.until || math.Abs(peak-45.5) > 1 || p.Scheme != fem.Split {
			t.Errorf("%s: D is %g mm²/day until day %g, and the tumour starts at voxel %g", c.name, diffusion, s.End, peak)
		}
	}
}

func TestPathsSurviveSymbolicLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	check.Write(t, ".", "mesh.msh", "here")
	if err := os.Symlink(t.TempDir(), "link"); err != nil {
		t.Skip(err)
	}
	if got := relativeTo("new/study", "mesh.msh"); got != "../../mesh.msh" {
		t.Errorf("got %s", got)
	}
	if got := relativeTo("link/study", "mesh.msh"); !filepath.IsAbs(got) || string(check.Must(os.ReadFile(got))) != "here" {
		t.Errorf("got %s", got)
	}
}
