package cluster

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	// leaveWait allows for two rounds of gossip. Whoever misses the news finds
	// out by probing.
	leaveWait = 400 * time.Millisecond
	// strangerWarningInterval limits warnings of a wrong secret, which anyone can cause.
	strangerWarningInterval = time.Minute
)

// ErrWrongSecret is Join's error when the other side has another secret.
var ErrWrongSecret = errors.New("the coordinator has a different secret; give both the same --secret-file")

// Peer is what a process gossips about itself. Every version must be able to
// read every other's, so fields are only ever added.
type Peer struct {
	Name        string `json:"-"`
	Coordinator bool   `json:"coordinator,omitempty"`
	// Compatibility is equal for processes that can work together.
	Compatibility string    `json:"compatibility"`
	Version       string    `json:"version"`
	Started       time.Time `json:"started"`
	// Actors, Files and Metrics are HOST:PORT, or empty.
	Actors  string `json:"actors"`
	Files   string `json:"files,omitempty"`
	Metrics string `json:"metrics,omitempty"`

	gossip string // its HOST:PORT
}

// Gossip announces self, and returns the address to join. It calls onChange
// when another process appears or goes, holding locks: onChange must not wait.
func (c *Cluster) Gossip(self Peer, onChange func(peer Peer, present bool)) (address string, err error) {
	meta, err := json.Marshal(self)
	if err != nil {
		return "", err
	}
	if len(meta) > memberlist.MetaMaxSize {
		return "", fmt.Errorf("gossip carries %d bytes about a process, too few for %s", memberlist.MetaMaxSize, meta)
	}
	c.compatibility = self.Compatibility
	config := memberlist.DefaultLANConfig()
	config.Name = c.name
	config.BindAddr, config.BindPort = c.bind.Addr().String(), int(c.bind.Port())
	config.AdvertiseAddr, config.AdvertisePort = c.advertise.String(), int(c.bind.Port())
	config.SecretKey = c.config.Secret.key("gossip")
	config.Logger = log.New(&gossipLog{}, "", 0)
	c.introducer = &introducer{meta: meta}
	if self.Coordinator {
		c.introducer.name = c.name
	}
	config.Delegate = c.introducer
	config.Events = &watcher{c, onChange}
	config.EnableCompression = false // packets are small, and each would allocate a dictionary
	if c.gossip, err = memberlist.Create(config); err != nil {
		return "", fmt.Errorf("--listen %v: %w", c.bind, err)
	}
	c.closers = append(c.closers, func() {
		_ = c.gossip.Leave(leaveWait)
		_ = c.gossip.Shutdown()
	})
	return netip.AddrPortFrom(c.advertise, uint16(config.AdvertisePort)).String(), nil
}

// Join exchanges membership with the process at Config.Join. Gossip never does
// so by itself after a partition or a restart: call it whenever contact is lost.
func (c *Cluster) Join() error {
	seed, err := c.config.Secret.Resolve("--join", c.config.Join) // the name may have moved
	if err != nil {
		return err
	}
	c.introducer.answered.Store(nil)
	if _, err = c.gossip.Join([]string{seed.String()}); err == nil {
		return c.noteSeed(seed.String())
	}
	// memberlist gives only text: a list of one error, with the cause last.
	text := strings.TrimSpace(err.Error())
	if strings.Contains(text, "decrypt") {
		return ErrWrongSecret
	}
	return errors.New(strings.TrimSpace(text[strings.LastIndex(text, ":")+1:]))
}

// noteSeed records who has answered a Join. Gossip alone cannot tell: two
// clusters with one secret merge when one reuses an address of the other.
func (c *Cluster) noteSeed(address string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if name := c.introducer.answered.Load(); name != nil {
		c.seed = *name
		return nil
	}
	for _, peer := range c.peers { // a coordinator of protocol 1 does not name itself
		if peer.Coordinator && peer.gossip == address && peer.Compatibility != c.compatibility {
			c.seed = peer.Name
			return nil
		}
	}
	return errors.New("what answers there is a node, or a coordinator of an older release")
}

// Seed returns the coordinator that last answered Join, or the zero Peer if
// there is none or gossip has given it up.
func (c *Cluster) Seed() Peer {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.peers[c.seed]
}

// Peers returns the other live processes, oldest first.
func (c *Cluster) Peers() []Peer {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.peers), func(a, b Peer) int {
		return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.Name, b.Name))
	})
}
