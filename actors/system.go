// Package actors runs tasks on this machine and on others, and survives the
// loss of any of them.
//
// A coordinator actor leases tasks to node actors, which ask for them by
// credits and supervise one sample actor per worker. Results are journalled and
// handed over in the order of their tasks, so they do not depend on who worked.
// One machine runs the same actors with no network.
package actors

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/metrics"
)

// The names under which actors are found from other processes.
const (
	coordinatorID = "coordinator"
	nodeID        = "node"
)

// newSystem silences Proto.Actor, which logs every reconnection as an error.
func newSystem() *actor.ActorSystem {
	system := actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger {
		return slog.New(slog.DiscardHandler)
	}))
	// The registry of actors has 32,768 tables, and each takes memory once it has
	// been used. Every connection makes actors, so a node would grow for weeks.
	registry := system.ProcessRegistry.LocalPIDs
	for _, tables := range registry.LocalPIDs[1:] {
		tables.IterCb(registry.LocalPIDs[0].Set)
	}
	registry.LocalPIDs = slices.Clone(registry.LocalPIDs[:1])
	return system
}

// tick tells an actor that time has passed.
type tick struct{}

// every calls f at each interval until ctx ends.
func every(ctx context.Context, interval time.Duration, f func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			f()
		}
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func workOf(u *task.Usage) metrics.Work {
	return metrics.Work{
		Backend: u.GetBackend(), InformationGains: u.GetInformationGains(), FailedSolves: u.GetFailedSolves(),
		NewtonIterations: u.GetNewtonIterations(), CGIterations: u.GetCgIterations(),
		ForwardSeconds: u.GetForwardSeconds(), MAPSeconds: u.GetMapSeconds(), EigenpairSeconds: u.GetEigenpairSeconds(),
		GainSeconds: u.GetGainSeconds(), TaskSeconds: u.GetTaskSeconds(),
		SamplerGradients: u.GetSamplerGradients(), SamplerDivergences: u.GetSamplerDivergences(), SamplerSeconds: u.GetSamplerSeconds(),
		SimulatorCalls: metrics.Calls{
			Count: u.GetSimulatorCalls(), Seconds: u.GetSimulatorSeconds(), Timeouts: u.GetSimulatorTimeouts(),
			Errors: u.GetSimulatorErrors(), NotFinite: u.GetSimulatorNotFinite(), Unreachable: u.GetSimulatorUnreachable(),
		},
	}
}
