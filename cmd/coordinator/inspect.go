package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/experiment/kinds"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/warning"
)

const undeclared = "not declared"

type inspectCommand struct {
	File      string    `arg:"" help:"A mesh, an image, a model, a patient's record (.json), or a study (.toml), which is checked and whose mesh or simulator is shown."`
	Labels    string    `placeholder:"FILE" help:"A second file with the mesh's region tags."`
	VoxelSize []float64 `placeholder:"LENGTH" help:"The edge of a voxel, or one for each axis, for an image that is a bare array."`
	JSON      bool      `help:"Print one JSON object."`
	kinds.Flags
}

func (c *inspectCommand) Run(ctx context.Context) error { return c.inspect(ctx, os.Stdout) }

func (c *inspectCommand) inspect(ctx context.Context, w io.Writer) error {
	if err := checkVoxelSize(c.VoxelSize); err != nil {
		return err
	}
	files := formats.Files{VoxelSize: c.VoxelSize, Warnings: new(warning.List)}
	file, err := files.Open(c.File)
	if err != nil {
		return err
	}
	isStudy := strings.EqualFold(filepath.Ext(c.File), ".toml")
	if c.Labels != "" && (isStudy || !file.IsMesh()) {
		return fault.Inputf("--labels applies to a mesh file, and %s is not one", c.File)
	}
	switch {
	case isStudy:
		s, err := kinds.Load(c.File)
		if err != nil {
			return err
		}
		if s.Served != "" || c.Given() {
			return c.showSimulator(ctx, w, s)
		}
		return c.showMesh(w, s.Domain, understood(s), s.Warnings)
	case strings.EqualFold(filepath.Ext(c.File), ".json"):
		s, err := tables.LoadRecord(c.File, c.VoxelSize...)
		if err != nil {
			return err
		}
		return c.showMesh(w, s.Domain, understood(s), s.Warnings)
	case isSafetensors(file.Data):
		return describeModel(c.File, c.JSON)
	case file.IsImage():
		return c.showImage(w, file, files.Warnings)
	}
	domain, err := file.LabelledMesh(c.Labels)
	if err != nil {
		return err
	}
	return c.showMesh(w, domain, study.Understood{}, files.Warnings)
}

// isSafetensors looks for a 64-bit length, far below 2³², before a JSON object.
func isSafetensors(data []byte) bool {
	return len(data) > 4 && bytes.HasPrefix(data[4:], []byte("\x00\x00\x00\x00{"))
}

type meshSummary struct {
	Dimension   int           `json:"dimension"`
	Nodes       int           `json:"nodes"`
	UnusedNodes int           `json:"unused_nodes"`
	Cells       int           `json:"cells"`
	Measure     float64       `json:"measure"`
	Lower       []float64     `json:"lower"`
	Upper       []float64     `json:"upper"`
	Regions     []grid.Region `json:"regions"`
	TagSource   string        `json:"tag_source,omitempty"`
	PointArrays []string      `json:"point_arrays,omitempty"`
	CellArrays  []string      `json:"cell_arrays,omitempty"`
	Frame       grid.Anatomy  `json:"frame,omitempty"`
	Unit        grid.Unit     `json:"unit,omitempty"`
	Pieces      int           `json:"pieces"`
	study.Understood
	Warnings []string `json:"warnings"`
}

func (c *inspectCommand) showMesh(w io.Writer, d *grid.Domain, subject study.Understood, warnings *warning.List) error {
	m := d.Mesh
	s := meshSummary{
		Dimension: m.Dim, Nodes: m.NumNodes(), UnusedNodes: d.NumFileNodes - m.NumNodes(), Cells: m.NumCells(), Measure: m.Measure(),
		Regions: d.Regions(), TagSource: d.TagSource, PointArrays: d.PointArrays, CellArrays: d.CellArrays,
		Frame: d.Space.Anatomy, Unit: d.Space.Unit, Pieces: len(grid.Pieces(m)), Understood: subject, Warnings: warnings.All(),
	}
	if s.Lower, s.Upper = m.Bounds(); c.JSON {
		return cli.WriteJSON(w, s)
	}
	cells, measure := "triangles", "area"
	if m.Dim == 3 {
		cells, measure = "tetrahedra", "volume"
	}
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "mesh\t%dD, %d nodes, %d %s\n", s.Dimension, s.Nodes, s.Cells, cells)
	if s.UnusedNodes > 0 {
		fmt.Fprintf(t, "ignored\t%d nodes in no cell\n", s.UnusedNodes)
	}
	fmt.Fprintf(t, "bounds\t%.6g to %.6g\n%s\t%.6g\n", s.Lower, s.Upper, measure, s.Measure)
	if s.Pieces > 1 {
		fmt.Fprintf(t, "pieces\t%d\n", s.Pieces)
	}
	fmt.Fprintf(t, "frame\t%s\nunit\t%s\n", cmp.Or(s.Frame, undeclared), cmp.Or(s.Unit, undeclared))
	if len(s.PointArrays) > 0 {
		fmt.Fprintf(t, "point arrays\t%q\n", s.PointArrays)
	}
	if len(s.CellArrays) > 0 {
		fmt.Fprintf(t, "cell arrays\t%q\n", s.CellArrays)
	}
	if s.TagSource == "" {
		fmt.Fprint(t, "tags\tnone, so it is one region\n")
	} else {
		fmt.Fprintf(t, "tags from\t%q\n", s.TagSource)
	}
	fmt.Fprintf(t, "\ntag\tcells\t%s\tname\n", measure)
	for _, r := range s.Regions {
		fmt.Fprintf(t, "%d\t%d\t%.6g\t%s\n", r.Tag, r.Cells, r.Measure, printable(r.Name))
	}
	showSubject(t, subject, measure)
	return t.Flush()
}

// printable escapes what could upset a terminal.
func printable(name string) string { return strings.Trim(fmt.Sprintf("%q", name), `"`) }

func (c *inspectCommand) showImage(w io.Writer, file *formats.File, warnings *warning.List) error {
	image, err := file.Volumes()
	if err != nil {
		return err
	}
	s := image.Summarize()
	if c.JSON {
		return cli.WriteJSON(w, struct {
			voxel.Summary
			Warnings []string `json:"warnings"`
		}{s, warnings.All()})
	}
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(t, "image\t%v voxels of %.6g\nunit\t%s\n", s.Shape, s.VoxelSize, cmp.Or(s.Unit, undeclared))
	if s.Frame == grid.LPS {
		fmt.Fprint(t, "frame\tLPS in the file, and RAS below\n")
	} else {
		fmt.Fprintf(t, "frame\t%s\n", cmp.Or(s.Frame, undeclared))
	}
	for axis, name := range "xyz" {
		fmt.Fprintf(t, "affine, %c\t%.6g\n", name, s.Affine[axis])
	}
	if s.Min != nil {
		fmt.Fprintf(t, "values\t%.6g to %.6g\n", *s.Min, *s.Max)
	}
	if s.Missing > 0 {
		fmt.Fprintf(t, "missing\t%d voxels\n", s.Missing)
	}
	for layer := 0; layer < image.NumVolumes() && len(image.LayerNames) > 0; layer++ {
		fmt.Fprintf(t, "layer #%d\t%q\n", layer, slices.Sorted(maps.Values(image.LayerNames[layer])))
	}
	if s.Labels != nil {
		fmt.Fprint(t, "\nvalue\tvoxels\tname\n")
	}
	for _, label := range s.Labels {
		fmt.Fprintf(t, "%d\t%d\t%s\n", label.Value, label.Voxels, printable(s.Names[label.Value]))
	}
	return t.Flush()
}
