// Package cluster connects a coordinator and its nodes: membership by gossip,
// actor messages by Proto.Actor remote, and files by HTTPS. One secret keys all
// three. It knows nothing of what the messages and files mean.
package cluster

import (
	"crypto/rand"
	"crypto/tls"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/memberlist"
)

// Config places a process in the network. It needs Listen or Join.
type Config struct {
	// Listen is the HOST:PORT of gossip, and its host that of the other ports.
	// The default is a free port on the interface that leads to Join.
	Listen string
	// Join is the coordinator's Listen. It is empty on the coordinator.
	Join string
	// Advertise is the host at which others reach this process, if that is not Listen's.
	Advertise string
	// ActorPort and FilePort are picked if they are zero.
	ActorPort, FilePort uint16
	Secret              Secret
}

// Cluster is one process's end of the network.
type Cluster struct {
	config    Config
	name      string
	bind      netip.AddrPort
	advertise netip.Addr
	tls       *tls.Config
	closers   []func() // called last to first

	gossip        *memberlist.Memberlist
	introducer    *introducer
	compatibility string // that this process gossips

	mu    sync.Mutex
	peers map[string]Peer
	seed  string // the name of the coordinator at Join
}

// Open checks config and opens no port yet. Call ServeActors, and ServeFiles
// on a coordinator or ShareFiles on a node; then Gossip makes the process known.
func Open(config Config) (*Cluster, error) {
	bind, advertise, err := config.addresses()
	if err != nil {
		return nil, err
	}
	tlsConfig, err := config.Secret.TLSConfig()
	if err != nil {
		return nil, err
	}
	return &Cluster{config: config, name: uniqueName(), bind: bind, advertise: advertise, tls: tlsConfig, peers: map[string]Peer{}}, nil
}

// Name is the host's name with a suffix that no other start of a process has.
// Gossip would not notice a restart under the same name.
func (c *Cluster) Name() string { return c.name }

func uniqueName() string {
	host, _ := os.Hostname()
	host, _, _ = strings.Cut(strings.ToValidUTF8(host, ""), ".")
	return host + "-" + strings.ToLower(rand.Text()[:8])
}

// Bind returns the HOST:PORT on which to listen for this port.
func (c *Cluster) Bind(port uint16) string { return netip.AddrPortFrom(c.bind.Addr(), port).String() }

// Reach returns the HOST:PORT at which others reach a listener of this process.
func (c *Cluster) Reach(listener net.Addr) string {
	address := listener.(*net.TCPAddr).AddrPort()
	ip := address.Addr().Unmap()
	if ip.IsUnspecified() || ip == c.bind.Addr() {
		ip = c.advertise
	}
	return netip.AddrPortFrom(ip, address.Port()).String()
}

// Close leaves the cluster and closes the ports.
func (c *Cluster) Close() {
	for _, closer := range slices.Backward(c.closers) {
		closer()
	}
	c.closers = nil
}
