// Command node lends a machine's cores to a coordinator.
package main

import (
	"context"
	"os"
	"runtime"

	"github.com/alecthomas/kong"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/experiment/kinds"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/version"
)

const description = "Compute for the coordinator at --join, run after run. " +
	"A node needs no study file and no shared disk. SIGTERM lets its running tasks finish."

type command struct {
	Join       string `required:"" placeholder:"HOST:PORT" help:"The coordinator's --listen address. It need not be up yet."`
	SecretFile string `placeholder:"FILE" help:"Secret shared with the coordinator. Any address but loopback needs one."`
	Workers    *int   `placeholder:"N" help:"Workers in this process (default: all cores)."`
	Listen     string `placeholder:"HOST:PORT" help:"Gossip address (default: a free port on the interface that leads to --join)."`
	Advertise  string `placeholder:"HOST" help:"Address at which others reach this machine (default: that of --listen)."`
	ActorPort  uint16 `placeholder:"PORT" help:"Port for actor messages (default: any free one)."`
	FilePort   uint16 `placeholder:"PORT" help:"Port at which other nodes fetch files from this one (default: any free one)."`
	Metrics    string `placeholder:"HOST:PORT" help:"Serve /metrics and /healthz here, or \"off\" (default: a free port beside gossip)."`
	kinds.Flags

	Version kong.VersionFlag `help:"Print the build."`
}

func main() {
	progress.CaptureLog()
	os.Exit(cli.Main("sboed-node", description, &command{}, kong.Vars{"version": version.Describe().String()}))
}

func (c *command) Run(ctx context.Context) error {
	workers := runtime.GOMAXPROCS(0)
	if c.Workers != nil {
		workers = *c.Workers
	}
	if workers < 1 || workers > actors.MaxWorkers {
		return fault.Inputf("--workers %d: expected 1 to %d", workers, actors.MaxWorkers)
	}
	if c.Join == "" {
		return fault.Inputf("--join is empty: expected the coordinator's HOST:PORT")
	}
	secret, err := cluster.ReadSecret(c.SecretFile)
	if err != nil {
		return err
	}
	known, release, err := c.Open()
	if err != nil {
		return err
	}
	defer release()
	cache := tasks.NewCache(known)
	return actors.Serve(ctx, actors.Config{Workers: workers, NewExecutor: cache.NewExecutor, Revision: version.Numerics}, actors.Network{
		Cluster: cluster.Config{Join: c.Join, Listen: c.Listen, Advertise: c.Advertise, ActorPort: c.ActorPort, FilePort: c.FilePort, Secret: secret},
		Metrics: c.Metrics,
	})
}
