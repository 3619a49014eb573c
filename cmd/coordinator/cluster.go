package main

import (
	"runtime"
	"time"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/version"
)

// clusterFlags say where tasks run and how to watch them.
type clusterFlags struct {
	Workers *int `placeholder:"N" help:"Workers in this process (default: all cores; 0 leaves all work to nodes)."`

	Listen      string        `group:"Cluster" placeholder:"HOST:PORT" help:"Accept nodes at this gossip address. Without it no cluster port is opened."`
	MinNodes    int           `group:"Cluster" placeholder:"N" help:"Wait for this many nodes before the first task."`
	NodeTimeout time.Duration `group:"Cluster" placeholder:"TIME" help:"After waiting this long, such as 2m, start with fewer nodes, or fail if there is no worker (default: wait for ever)."`
	SecretFile  string        `group:"Cluster" placeholder:"FILE" help:"Secret shared with the nodes. Any address but loopback needs one."`
	Advertise   string        `group:"Cluster" placeholder:"HOST" help:"Address at which nodes reach this machine (default: that of --listen)."`
	ActorPort   uint16        `group:"Cluster" placeholder:"PORT" help:"Port for actor messages (default: any free one)."`
	FilePort    uint16        `group:"Cluster" placeholder:"PORT" help:"Port for file exchange (default: any free one)."`
	Metrics     string        `group:"Cluster" placeholder:"HOST:PORT" help:"Serve /metrics, /healthz, /status and /targets here."`
}

func (f *clusterFlags) workers() int {
	if f.Workers == nil {
		return runtime.GOMAXPROCS(0)
	}
	return *f.Workers
}

func (f *clusterFlags) check() error {
	switch {
	case f.workers() < 0 || f.workers() > actors.MaxWorkers:
		return fault.Inputf("--workers %d: expected 0 to %d", f.workers(), actors.MaxWorkers)
	case f.MinNodes < 0:
		return fault.Inputf("--min-nodes %d: expected 0 or more", f.MinNodes)
	case f.NodeTimeout < 0:
		return fault.Inputf("--node-timeout %v: expected a time that is not negative", f.NodeTimeout)
	case f.Listen != "":
		return nil
	case f.workers() == 0:
		return fault.Inputf("--workers 0 leaves all work to nodes, which need --listen HOST:PORT to join")
	case f.MinNodes > 0 || f.NodeTimeout > 0 || f.Advertise != "" || f.ActorPort != 0 || f.FilePort != 0:
		return fault.Inputf("--min-nodes, --node-timeout, --advertise, --actor-port and --file-port need --listen HOST:PORT")
	}
	return nil
}

// start locks the directory out, and starts the actors and whatever servers
// the flags ask for. The caller must Close the coordinator.
func (f *clusterFlags) start(out string, newExecutor func() task.Executor) (*actors.Coordinator, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	secret, err := cluster.ReadSecret(f.SecretFile)
	if err != nil {
		return nil, err
	}
	return actors.Start(actors.Config{Workers: f.workers(), NewExecutor: newExecutor, Revision: version.Numerics}, out, &actors.Network{
		Cluster:  cluster.Config{Listen: f.Listen, Advertise: f.Advertise, ActorPort: f.ActorPort, FilePort: f.FilePort, Secret: secret},
		MinNodes: f.MinNodes, NodeTimeout: f.NodeTimeout, Metrics: f.Metrics,
	})
}
