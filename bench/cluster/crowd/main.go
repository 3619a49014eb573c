// Command crowd measures how busy one coordinator keeps many workers. The
// coordinator, the nodes and the network between them are real; each worker
// sleeps for as long as its task was measured to take.
//
//	go run ./bench/cluster/crowd STUDY --times fem.json
//	go run ./bench/cluster/crowd STUDY --times lano.json --model FILE --samples 100000
package main

import (
	"context"
	"os"

	"github.com/sboed/sboed/internal/cli"
)

type benchmark struct {
	Study   string `arg:"" type:"existingfile" help:"The study whose first stage is run."`
	Times   string `required:"" help:"The file of task times. They are measured first if it is absent."`
	Model   string `type:"existingfile" help:"Use this surrogate, not FEM."`
	Samples *int   `help:"Override the study's number of samples."`
	Nodes   int    `default:"20" help:"Node processes."`
	Workers int    `default:"50" help:"Workers of each."`
	Profile string `help:"Write the coordinator's CPU profile here."`

	Join string `hidden:"" help:"Be one of the nodes."`
}

func main() {
	os.Exit(cli.Main("crowd", "Run a stage on a crowd of workers that sleep.", &benchmark{}))
}

func (b *benchmark) Run(ctx context.Context) error {
	if b.Join != "" {
		return b.serve(ctx)
	}
	return b.coordinate(ctx)
}
