package main

import (
	"runtime"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/version"
)

// clusterFlags say where tasks run.
type clusterFlags struct {
	Workers *int `placeholder:"N" help:"Workers in this process (default: all cores; 0 leaves all work to nodes)."`
}

func (f *clusterFlags) workers() int {
	if f.Workers == nil {
		return runtime.GOMAXPROCS(0)
	}
	return *f.Workers
}

// start locks the directory out and starts the actors. The caller must Close
// the coordinator.
func (f *clusterFlags) start(out string, newExecutor func() task.Executor) (*actors.Coordinator, error) {
	if f.workers() < 1 {
		return nil, fault.Inputf("--workers must be positive")
	}
	return actors.Start(actors.Config{Workers: f.workers(), NewExecutor: newExecutor, Revision: version.Numerics}, out, 0)
}
