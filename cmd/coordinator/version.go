package main

import (
	"fmt"
	"os"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/version"
)

type versionCommand struct {
	JSON bool `help:"Print one JSON object."`
}

func (c *versionCommand) Run() error {
	build := version.Describe()
	if c.JSON {
		return cli.WriteJSON(os.Stdout, build)
	}
	_, err := fmt.Println(build)
	return err
}
