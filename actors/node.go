package actors

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/memory"
	"github.com/sboed/sboed/metrics"
)

// blobCacheSize is the most that a node keeps of the files that it has fetched.
func blobCacheSize() float64 { return min(1<<30, memory.Available()/8) }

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
	if n.cluster, err = openWhenResolved(ctx, network.Cluster); n.cluster == nil {
		return err
	}
	defer n.cluster.Close()
	if err := n.cluster.ServeActors(n.system, wire.Package); err != nil {
		return err
	}
	memory.Expect(0)
	n.files = n.cluster.NewFileClient(int(blobCacheSize()))
	if err := n.cluster.ShareFiles(n.files); err != nil {
		return err
	}
	n.actor = &nodeActor{name: n.cluster.Name(), crew: newCrew(config, blobCacheSize()), metrics: metrics.NewNode(config.Workers)}
	if n.pid, err = n.system.Root.SpawnNamed(n.actor.props(), nodeID); err != nil {
		return err
	}
	defer n.system.Root.Stop(n.pid)
	n.system.EventStream.Subscribe(func(event any) {
		if ended, ok := event.(*remote.EndpointTerminatedEvent); ok {
			n.system.Root.Send(n.pid, ended)
		}
	})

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
	notify := func() {
		select {
		case changed <- struct{}{}:
		default:
		}
	}
	address, err := n.cluster.Gossip(self, func(cluster.Peer, bool) { notify() })
	if err != nil {
		return err
	}
	slog.Info("node started", "name", n.cluster.Name(), "workers", n.config.Workers, "gossip", address, "actors", self.Actors)

	alive, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stop(nil)
	go func() { stop(n.keepJoined(alive, seed, notify)) }()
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
