package cluster

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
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
	config := memberlist.DefaultLANConfig()
	config.Name = c.name
	config.BindAddr, config.BindPort = c.bind.Addr().String(), int(c.bind.Port())
	config.AdvertiseAddr, config.AdvertisePort = c.advertise.String(), int(c.bind.Port())
	config.SecretKey = c.config.Secret.key("gossip")
	config.Logger = log.New(&gossipLog{}, "", 0)
	config.Delegate = fixedMeta(meta)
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
	if _, err = c.gossip.Join([]string{seed.String()}); err == nil {
		return nil
	}
	// memberlist gives only text: a list of one error, with the cause last.
	text := strings.TrimSpace(err.Error())
	if strings.Contains(text, "decrypt") {
		return ErrWrongSecret
	}
	return errors.New(strings.TrimSpace(text[strings.LastIndex(text, ":")+1:]))
}

// Peers returns the other live processes, oldest first.
func (c *Cluster) Peers() []Peer {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.peers), func(a, b Peer) int {
		return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.Name, b.Name))
	})
}

type watcher struct {
	cluster  *Cluster
	onChange func(peer Peer, present bool)
}

func (w *watcher) NotifyJoin(node *memberlist.Node)   { w.record(node, true) }
func (w *watcher) NotifyUpdate(node *memberlist.Node) { w.record(node, true) }
func (w *watcher) NotifyLeave(node *memberlist.Node)  { w.record(node, false) }

func (w *watcher) record(node *memberlist.Node, present bool) {
	c, peer := w.cluster, Peer{Name: node.Name}
	if node.Name == c.name {
		return
	}
	_ = json.Unmarshal(node.Meta, &peer) // an unreadable peer is compatible with none
	c.mu.Lock()
	if present {
		c.peers[peer.Name] = peer
	} else {
		delete(c.peers, peer.Name)
	}
	c.mu.Unlock()
	w.onChange(peer, present)
}

// fixedMeta is a memberlist.Delegate that gossips one value and nothing else.
type fixedMeta []byte

func (m fixedMeta) NodeMeta(int) []byte           { return m }
func (fixedMeta) NotifyMsg([]byte)                {}
func (fixedMeta) GetBroadcasts(int, int) [][]byte { return nil }
func (fixedMeta) LocalState(bool) []byte          { return nil }
func (fixedMeta) MergeRemoteState([]byte, bool)   {}

// gossipLog picks from memberlist's chatter the one thing that a user can act on.
type gossipLog struct{ nextWarning atomic.Int64 }

func (g *gossipLog) Write(line []byte) (int, error) {
	_, from, found := bytes.Cut(line, []byte("from="))
	if now := time.Now(); found && bytes.Contains(line, []byte("decrypt")) && now.Unix() >= g.nextWarning.Load() {
		g.nextWarning.Store(now.Add(strangerWarningInterval).Unix())
		slog.Warn("refused a process with a different secret", "from", string(bytes.TrimSpace(from)))
	}
	return len(line), nil
}
