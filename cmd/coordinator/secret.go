package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
)

type secretCommand struct {
	File string `arg:"" optional:"" help:"File to create, readable by you alone (default: standard output)."`
}

func (c *secretCommand) Run() error {
	if c.File == "" {
		_, err := os.Stdout.Write(cluster.GenerateSecret())
		return err
	}
	file, err := os.OpenFile(c.File, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return fault.Inputf("%s exists and nodes may be using it; delete it first to replace it", c.File)
	}
	if err != nil {
		return fault.Input(err)
	}
	_, err = file.Write(cluster.GenerateSecret())
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(c.File))
	}
	fmt.Fprintf(os.Stderr, "Wrote %s. Copy it to each machine and pass it as --secret-file.\n", c.File)
	return nil
}
