package cluster

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/hashicorp/memberlist"
)

// watcher keeps the cluster's list of peers.
type watcher struct {
	cluster  *Cluster
	onChange func(peer Peer, present bool)
}

func (w *watcher) NotifyJoin(node *memberlist.Node)   { w.record(node, true) }
func (w *watcher) NotifyUpdate(node *memberlist.Node) { w.record(node, true) }
func (w *watcher) NotifyLeave(node *memberlist.Node)  { w.record(node, false) }

func (w *watcher) record(node *memberlist.Node, present bool) {
	c, peer := w.cluster, Peer{Name: node.Name, gossip: node.Address()}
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

// introducer is a memberlist.Delegate that gossips one value about its process.
// On a coordinator it also gives the name to whoever joins.
type introducer struct {
	meta     []byte
	name     string
	answered atomic.Pointer[string] // the name that this process was given
}

func (i *introducer) NodeMeta(int) []byte           { return i.meta }
func (*introducer) NotifyMsg([]byte)                {}
func (*introducer) GetBroadcasts(int, int) [][]byte { return nil }
func (i *introducer) LocalState(bool) []byte        { return []byte(i.name) }

// MergeRemoteState hears only the other end of a Join, since no coordinator joins.
func (i *introducer) MergeRemoteState(name []byte, join bool) {
	if join && len(name) > 0 {
		i.answered.Store(new(string(name)))
	}
}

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
