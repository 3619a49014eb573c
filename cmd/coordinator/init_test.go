package main

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
)

func TestInitWritesAStudyThatLoads(t *testing.T) {
	var image bytes.Buffer
	labels := slices.Concat(slices.Repeat([]float64{2}, 30*30*15+40), slices.Repeat([]float64{41}, 30*30*15-40))
	if err := nifti.Write(&image, voxel.New([3]int{30, 30, 30}, voxel.Affine{{-1, 0, 0, 90}, {0, 1, 0, 7}, {0, 0, 1, 0}}, labels)); err != nil {
		t.Fatal(err)
	}
	imagePath := check.Write(t, t.TempDir(), `a "b".nii.gz`, image.Bytes())
	for _, c := range []struct {
		command initCommand
		regions map[int32]string
	}{
		{initCommand{}, map[int32]string{1: "gray", 2: "white"}},
		{initCommand{Mesh: formatFixtures + "meshes/gmsh41-binary-3d.msh"}, map[int32]string{1: "left half", 2: "right"}},
		{initCommand{Mesh: formatFixtures + "labels/mesh.xml"}, map[int32]string{1: "region1"}},
		{initCommand{Mesh: formatFixtures + "labels/mesh.xml", Labels: formatFixtures + "labels/tags.xml"}, map[int32]string{1: "region1", 2: "region2"}},
		{initCommand{Mesh: imagePath}, map[int32]string{2: "region2", 41: "region41"}},
		{initCommand{Mesh: imagePath, Slice: new(0), Axis: 2}, map[int32]string{2: "region2"}},
	} {
		log := check.Warnings(t)
		c.command.Dir = filepath.Join(t.TempDir(), "new", "study")
		if err := c.command.Run(); err != nil {
			t.Fatal(err)
		}
		s, err := tables.Load(filepath.Join(c.command.Dir, "study.toml"))
		if err != nil {
			t.Fatal(err)
		}
		if !maps.Equal(s.RegionNames, c.regions) || s.Problem.Mesh.NumNodes() > 5000 || log.Len() > 0 {
			t.Errorf("%+v: regions %v, %d nodes, and the log %q", c.command, s.RegionNames, s.Problem.Mesh.NumNodes(), log)
		}
	}
}

func TestInitNeverOverwrites(t *testing.T) {
	dir := t.TempDir()
	path := check.Write(t, dir, "study.toml", "mine")
	check.Refused(t, (&initCommand{Dir: dir}).Run(), "exists")
	check.Refused(t, (&initCommand{Dir: filepath.Join(dir, "new"), Mesh: path}).Run(), "not in a known format")
	if entries := check.Must(os.ReadDir(dir)); len(entries) != 1 || string(check.Must(os.ReadFile(path))) != "mine" {
		t.Errorf("the directory now holds %v", entries)
	}
}
