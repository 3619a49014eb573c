package actors

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/version"
	"github.com/sboed/sboed/metrics"
)

// Network says which ports a process opens. The zero value opens none.
type Network struct {
	// Cluster needs Listen on a coordinator, and Join on a node.
	Cluster cluster.Config
	// MinNodes is how many nodes a coordinator waits for before its first task.
	MinNodes int
	// NodeTimeout, unless it is 0, is how long tasks wait for nodes. Then they start
	// on fewer than MinNodes, or fail if there is no worker at all.
	NodeTimeout time.Duration
	// Metrics is the HOST:PORT of the metrics server. If it is empty a
	// coordinator has none, and a node picks a port.
	Metrics string
}

// NoMetrics is the Network.Metrics of a process with no metrics server.
const NoMetrics = "off"

func (n Network) listenForMetrics() (net.Listener, error) {
	address, err := n.Cluster.Secret.Resolve("--metrics", n.Metrics)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	slog.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return listener, nil
}

// compatibility is equal for processes that speak alike and compute alike.
func (c Config) compatibility() string {
	return fmt.Sprintf("protocol %d, numerics %s", wire.Protocol, c.Revision)
}

func (c Config) peer(actorAddress string) cluster.Peer {
	return cluster.Peer{Compatibility: c.compatibility(), Version: version.String(), Started: time.Now(), Actors: actorAddress}
}

// mismatch describes how a peer differs from this process.
func (c Config) mismatch(peer cluster.Peer) string {
	return fmt.Sprintf("it is version %s (%s) and this is %s (%s); run the same release on both",
		peer.Version, peer.Compatibility, version.String(), c.compatibility())
}

// startCluster starts the coordinator's actors in the network.
func (c *Coordinator) startCluster(ctx context.Context, network Network) (err error) {
	if c.cluster, err = cluster.Open(network.Cluster); err != nil {
		return err
	}
	c.closers = append(c.closers, func() error { c.cluster.Close(); return nil })
	if err := c.cluster.ServeActors(c.system, wire.Package); err != nil {
		return err
	}
	self := c.config.peer(c.system.Address())
	self.Coordinator = true
	if self.Files, err = c.cluster.ServeFiles(checkedStore{c.store}); err != nil {
		return err
	}
	if err := c.spawn(ctx, c.cluster.Name(), network); err != nil {
		return err
	}
	address, err := c.cluster.Gossip(self, c.onPeer)
	if err == nil {
		slog.Info("listening for nodes", "join", address, "actors", self.Actors, "files", self.Files)
	}
	return err
}

func (c *Coordinator) onPeer(peer cluster.Peer, present bool) {
	switch {
	case !present:
		c.system.Root.Send(c.pid, nodeGone{peer.Name})
	case !peer.Coordinator && peer.Compatibility != c.config.compatibility():
		slog.Warn(fmt.Sprintf("refused incompatible node %s: %s", peer.Name, c.config.mismatch(peer)))
	}
}

// targets lists the nodes whose metrics can be scraped.
func (c *Coordinator) targets() (targets []metrics.Target) {
	if c.cluster == nil {
		return nil
	}
	ours := map[string]bool{} // gossip may also know another cluster's
	for _, member := range c.metrics.Status().Nodes {
		ours[member.Name] = true
	}
	for _, peer := range c.cluster.Peers() {
		if peer.Metrics != "" && ours[peer.Name] {
			targets = append(targets, metrics.Target{Name: peer.Name, Address: peer.Metrics})
		}
	}
	return targets
}

// checkedStore keeps malformed uploads out of the journal.
type checkedStore struct{ *store }

func (s checkedStore) Upload(ctx context.Context, key string, result []byte) error {
	var decoded task.Result
	if err := proto.Unmarshal(result, &decoded); err != nil || decoded.Usage == nil {
		return fmt.Errorf("the upload for %q is not a result", key)
	}
	return s.store.Upload(ctx, key, result)
}
