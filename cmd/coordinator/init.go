package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/raw"
)

type initCommand struct {
	Dir        string    `arg:"" optional:"" default:"." help:"Directory for study.toml (default: the current one)."`
	Patient    string    `placeholder:"RECORD" help:"A patient's JSON record, whose images, visits and doses the study will list."`
	Mesh       string    `placeholder:"FILE" help:"A mesh or a label image, whose regions the study will list (default: the built-in brain slice)."`
	Labels     string    `placeholder:"FILE" help:"A second file with the mesh's region tags."`
	Slice      *int      `placeholder:"N" help:"Mesh this slice of the image, counted from 0, and not the volume."`
	Axis       int       `default:"2" enum:"0,1,2" help:"The image axis that --slice counts along."`
	Resolution float64   `placeholder:"LENGTH" help:"The edge of a cell, for an image or the built-in slice (default: a few thousand nodes, or a patient's own voxels)."`
	VoxelSize  []float64 `placeholder:"LENGTH" help:"The edge of a voxel, or one for each axis, for an image that is a bare array."`
}

func (c *initCommand) Run() error {
	if c.Resolution < 0 || !raw.Finite(c.Resolution) {
		return fault.Inputf("--resolution is %g, but must be a finite number above 0", c.Resolution)
	}
	if err := checkVoxelSize(c.VoxelSize); err != nil {
		return err
	}
	path := filepath.Join(c.Dir, "study.toml")
	if _, err := os.Lstat(path); err == nil {
		return fault.Inputf("%s exists, and init never overwrites; name another directory", path)
	}
	text, err := c.text()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Dir, 0o777); err != nil {
		return fault.Input(err)
	}
	// Claiming the name first keeps a file that has appeared in the meantime.
	claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fault.Input(err)
	}
	if err := errors.Join(claim.Close(), atomicfile.Write(path, text, 0o666)); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	next := "Edit its values, then give it to plan or run"
	if c.Patient != "" {
		next = "Check its priors and add the doses to come, then give it to infer, forecast or plan"
	}
	_, err = fmt.Printf("Wrote %s. %s.\n", path, next)
	return err
}

func (c *initCommand) text() ([]byte, error) {
	switch {
	case c.Patient == "":
		return tables.Starter(c.Dir, tables.Source{
			File: c.Mesh, Labels: c.Labels, Slice: c.Slice, Axis: c.Axis, Resolution: c.Resolution, VoxelSize: c.VoxelSize,
		})
	case c.Mesh != "" || c.Labels != "" || c.Slice != nil:
		return nil, fault.Inputf("--mesh, --labels and --slice cannot go with --patient, whose record names the mask")
	}
	return tables.PatientStarter(c.Dir, c.Patient, c.Resolution, c.VoxelSize...)
}

func checkVoxelSize(edges []float64) error {
	if len(edges) > 3 || slices.ContainsFunc(edges, func(edge float64) bool { return edge <= 0 || !raw.Finite(edge) }) {
		return fault.Inputf("--voxel-size is %g, but must be one to three finite numbers above 0", edges)
	}
	return nil
}
