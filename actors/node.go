package actors

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/metrics"
)

const (
	joinInterval  = 500 * time.Millisecond
	blobCacheSize = 1 << 30
)

// node is a process that works for whichever coordinator is at one address.
type node struct {
	config  Config
	cluster *cluster.Cluster
	files   *cluster.FileClient
	system  *actor.ActorSystem
	actor   *nodeActor
	pid     *actor.PID

	employer    cluster.Peer
	hasEmployed atomic.Bool // ever
}

// Serve runs a node until ctx ends, for one coordinator after another. Then it
// finishes its running tasks, gives back the rest, and returns nil. It fails if
// the coordinator is incompatible, or if the first has another secret.
func Serve(ctx context.Context, config Config, network Network) (err error) {
	n := &node{config: config, system: newSystem()}
	if n.cluster, err = cluster.Open(network.Cluster); err != nil {
		return err
	}
	defer n.cluster.Close()
	if err := n.cluster.ServeActors(n.system, wire.Package); err != nil {
		return err
	}
	n.files = n.cluster.NewFileClient(blobCacheSize)
	n.actor = &nodeActor{name: n.cluster.Name(), workers: config.Workers, newExecutor: config.NewExecutor, metrics: metrics.NewNode(config.Workers)}
	if n.pid, err = n.system.Root.SpawnNamed(n.actor.props(), nodeID); err != nil {
		return err
	}
	defer n.system.Root.Stop(n.pid)

	self := config.peer(n.system.Address())
	if network.Metrics == "" {
		network.Metrics = n.cluster.Bind(0)
	}
	if network.Metrics != NoMetrics {
		listener, err := network.listenForMetrics()
		if err != nil {
			return err
		}
		defer n.actor.metrics.Serve(listener).Close()
		self.Metrics = n.cluster.Reach(listener.Addr())
	}
	return n.work(ctx, self, network.Cluster.Join)
}

func (n *node) work(ctx context.Context, self cluster.Peer, seed string) error {
	changed := make(chan struct{}, 1)
	address, err := n.cluster.Gossip(self, func(cluster.Peer, bool) {
		select {
		case changed <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return err
	}
	slog.Info("node started", "name", n.cluster.Name(), "workers", n.config.Workers, "gossip", address, "actors", self.Actors)

	alive, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stop(nil)
	go func() { stop(n.keepJoined(alive, seed)) }()
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	interrupted, drained := ctx.Done(), make(chan struct{})
	for {
		select {
		case <-changed:
		case <-ticker.C:
			n.system.Root.Send(n.pid, tick{})
		case <-interrupted:
			slog.Info("draining: finishing the running tasks; a second signal stops at once")
			n.system.Root.Send(n.pid, drain{drained})
			interrupted = nil
		case <-drained:
			return nil
		case <-alive.Done():
			return context.Cause(alive)
		}
		if err := n.chooseEmployer(); err != nil {
			return err
		}
	}
}

// newestCoordinator returns the zero Peer if there is none. Gossip lists a
// killed coordinator beside its successor for some seconds.
func (n *node) newestCoordinator() cluster.Peer {
	for _, peer := range slices.Backward(n.cluster.Peers()) {
		if peer.Coordinator {
			return peer
		}
	}
	return cluster.Peer{}
}

// chooseEmployer follows gossip, except that a coordinator that still answers
// is left only for a newer one.
func (n *node) chooseEmployer() error {
	next := n.newestCoordinator()
	switch {
	case next.Name == n.employer.Name, n.actor.inContact.Load() && !next.Started.After(n.employer.Started):
		return nil
	case next.Name == "":
		slog.Info("the coordinator has gone; staying up for the next run")
		n.system.Root.Send(n.pid, employer{})
	case next.Compatibility != n.config.compatibility():
		return fmt.Errorf("refused by incompatible coordinator %s: %s", next.Name, n.config.mismatch(next))
	default:
		slog.Info("working for a coordinator", "coordinator", next.Name, "actors", next.Actors)
		n.hasEmployed.Store(true)
		n.system.Root.Send(n.pid, employer{next.Name, actor.NewPID(next.Actors, coordinatorID), n.files.At(next.Files)})
	}
	n.employer = next
	return nil
}

// keepJoined looks for the coordinator whenever there is no contact with one.
func (n *node) keepJoined(ctx context.Context, seed string) error {
	reported := ""
	for ; ctx.Err() == nil; time.Sleep(joinInterval) {
		if n.actor.inContact.Load() && n.newestCoordinator().Name != "" {
			reported = ""
			continue
		}
		switch err := n.cluster.Join(); {
		case errors.Is(err, cluster.ErrWrongSecret) && !n.hasEmployed.Load():
			return fault.Inputf("--join %s: %w", seed, err)
		case err != nil && err.Error() != reported && ctx.Err() == nil:
			reported = err.Error()
			slog.Info("waiting for a coordinator", "join", seed, "cause", reported)
		}
	}
	return nil
}
