package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

const formatFixtures = "../../internal/formats/testdata/"

// inspected has the fields that inspect promises for a mesh or an image.
type inspected struct {
	Dimension, Nodes, Cells int
	Measure                 float64
	Shape                   []int
	Affine                  [][]float64
	Min, Max                float64
}

func TestInspectPublicFiles(t *testing.T) {
	dir := check.Shared(t, "formats")
	var expected map[string]struct {
		inspected
		Refuse string
	}
	if err := json.Unmarshal(check.Must(os.ReadFile(filepath.Join(dir, "expected.json"))), &expected); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		var output bytes.Buffer
		err := (&inspectCommand{File: filepath.Join(dir, name), JSON: true}).inspect(t.Context(), &output)
		if want.Refuse != "" {
			check.Refused(t, err, name, want.Refuse)
			continue
		}
		var got inspected
		if err != nil || json.Unmarshal(output.Bytes(), &got) != nil {
			t.Errorf("%s: %v", name, err)
		}
		// The expected affines are rounded to five decimals.
		affine := cmp.FilterPath(func(p cmp.Path) bool { return p.String() == "Affine" }, cmpopts.EquateApprox(0, 1e-5))
		measure := cmp.FilterPath(func(p cmp.Path) bool { return p.String() == "Measure" }, cmpopts.EquateApprox(1e-7, 0))
		if diff := cmp.Diff(want.inspected, got, affine, measure); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestInspectPrintsATable(t *testing.T) {
	for _, c := range []struct {
		command inspectCommand
		want    string
	}{
		{inspectCommand{File: formatFixtures + "meshes/gmsh41.msh"}, "1 4 1 left half"},
		{inspectCommand{File: formatFixtures + "meshes/meshio-zlib-3d.vtu"}, "ignored 1 nodes in no cell"},
		{inspectCommand{File: formatFixtures + "labels/mesh.xml"}, "tags none"},
		{inspectCommand{File: formatFixtures + "labels/mesh.xml", Labels: formatFixtures + "labels/tags.xml"}, "1 8 1 2 8 1"},
		{inspectCommand{File: formatFixtures + "fields/plain.nii.gz"}, "[9 8 7] voxels of [0.4 0.45 0.5]"},
		{inspectCommand{File: "../../testdata/block/study.toml"}, "3D, 2170 nodes"},
	} {
		var output bytes.Buffer
		if err := c.command.inspect(t.Context(), &output); err != nil || !strings.Contains(strings.Join(strings.Fields(output.String()), " "), c.want) {
			t.Errorf("%s: got %v and\n%s\nwant %q", c.command.File, err, &output, c.want)
		}
	}
}
