package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
)

type initCommand struct {
	Dir        string  `arg:"" optional:"" default:"." help:"Directory for study.toml (default: the current one)."`
	Mesh       string  `placeholder:"FILE" help:"A mesh or a NIfTI label image, whose regions the study will list (default: the built-in brain slice)."`
	Labels     string  `placeholder:"FILE" help:"A second file with the mesh's region tags."`
	Slice      *int    `placeholder:"N" help:"Mesh this slice of the image, counted from 0, and not the volume."`
	Axis       int     `default:"2" enum:"0,1,2" help:"The image axis that --slice counts along."`
	Resolution float64 `placeholder:"LENGTH" help:"The edge of a cell, for an image or the built-in slice (default: a few thousand nodes)."`
}

func (c *initCommand) Run() error {
	if c.Resolution < 0 || !raw.Finite(c.Resolution) {
		return fault.Inputf("--resolution is %g, but must be a finite number above 0", c.Resolution)
	}
	path := filepath.Join(c.Dir, "study.toml")
	if _, err := os.Lstat(path); err == nil {
		return fault.Inputf("%s exists, and init never overwrites; name another directory", path)
	}
	text, err := study.Starter(c.Dir, study.Source{File: c.Mesh, Labels: c.Labels, Slice: c.Slice, Axis: c.Axis, Resolution: c.Resolution})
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
	if err := errors.Join(claim.Close(), renameio.WriteFile(path, text, 0o666)); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	_, err = fmt.Printf("Wrote %s. Edit its values, then give it to plan or run.\n", path)
	return err
}
