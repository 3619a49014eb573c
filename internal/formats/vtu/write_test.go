package vtu

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/numerics/mesh"
)

const awkwardName = `a <b> & "c" é`

func sample(t *testing.T, dim int) (*mesh.Mesh, []float64, []byte) {
	m := mesh.Box([]float64{1, 2, 3}[:dim], []int{3, 2, 1}[:dim])
	m.Tags[1] = 7
	values := slices.Clone(m.Points[:m.NumNodes()])
	var file bytes.Buffer
	if err := Write(&file, m, Field{awkwardName, values}); err != nil {
		t.Fatal(err)
	}
	return m, values, file.Bytes()
}

func TestRoundTrip(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		m, values, file := sample(t, dim)
		g := check.Must(Parse(file, nil, nil))
		read := check.Must(g.Domain("")).Mesh
		if !slices.Equal(read.Points, m.Points) || !slices.Equal(read.Cells, m.Cells) || !slices.Equal(read.Tags, m.Tags) ||
			g.PointData[0].Name != awkwardName || !slices.Equal(g.PointData[0].Values, values) {
			t.Errorf("read %+v with %v", read, g.PointData)
		}
		m.Cells = oriented(m)
		for cell := range m.NumCells() {
			if m.Inverted(cell) {
				t.Errorf("cell %v is written inside out", m.Cell(cell))
			}
		}
	}
}

func TestMeshioReadsOurFiles(t *testing.T) {
	const python = "/usr/bin/python3"
	if testing.Short() || exec.Command(python, "-c", "import meshio").Run() != nil {
		t.Skip("needs Debian's python3-meshio, and is slow")
	}
	const script = `import json, meshio, sys
m = meshio.read(sys.argv[1])
print(json.dumps({"Points": m.points[:, :int(sys.argv[2])].ravel().tolist(), "Shape": m.cells[0].type,
    "Cells": m.cells[0].data.ravel().tolist(), "Tags": m.cell_data["region"][0].tolist(),
    "Fields": {name: values.tolist() for name, values in m.point_data.items()}}))`
	type content struct {
		Points      []float64
		Shape       string
		Cells, Tags []int32
		Fields      map[string][]float64
	}
	for dim, shape := range map[int]string{2: "triangle", 3: "tetra"} {
		m, values, file := sample(t, dim)
		output := check.Must(exec.Command(python, "-c", script, check.Write(t, t.TempDir(), "a.vtu", file), string(rune('0'+dim))).Output())
		var got content
		if err := json.Unmarshal(output, &got); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(content{m.Points, shape, oriented(m), m.Tags, map[string][]float64{awkwardName: values}}, got); diff != "" {
			t.Error(diff)
		}
	}
}
