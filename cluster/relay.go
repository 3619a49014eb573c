package cluster

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Nodes pass a large blob down a tree, in the order in which they asked for it.
// So the coordinator sends it fanOut times, however many nodes there are.
const (
	fanOut      = 4
	relayedSize = 256 << 10
	// offerHeader gives the coordinator a node's own file port, and sourceHeader
	// answers with the one to fetch from.
	offerHeader  = "Sboed-Offer"
	sourceHeader = "Sboed-Source"

	// relayPatience is the silence after which a node turns to the coordinator,
	// and shunTime how long it then goes there directly, as it must behind a firewall.
	relayPatience = 5 * time.Second
	shunTime      = time.Minute
	// keptTrees is how many blobs the coordinator remembers the askers of.
	keptTrees = 16
)

// relayTrees are those of the blobs that were asked for last, the newest at the end.
type relayTrees struct {
	mu    sync.Mutex
	trees []*relayTree
}

type relayTree struct {
	hash   string
	askers []string
}

// sourceFor returns the node from which asker should fetch, or "" for the coordinator.
func (r *relayTrees) sourceFor(hash, asker string) string {
	if asker == "" {
		return ""
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	at := slices.IndexFunc(r.trees, func(t *relayTree) bool { return t.hash == hash })
	if at < 0 {
		r.trees = append(r.trees[max(len(r.trees)+1-keptTrees, 0):], &relayTree{hash: hash})
		at = len(r.trees) - 1
	}
	tree := r.trees[at]
	place := slices.Index(tree.askers, asker)
	if place < 0 {
		place, tree.askers = len(tree.askers), append(tree.askers, asker)
	}
	if place < fanOut {
		return ""
	}
	return tree.askers[place/fanOut-1]
}

// download is a blob on its way to this node.
type download struct {
	hash  string
	ended chan struct{}
}

// ShareFiles lets other nodes fetch the blobs that client has, and client theirs.
// It must precede the client's first use.
func (c *Cluster) ShareFiles(client *FileClient) (err error) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /blobs/{hash}", client.relay)
	client.address, err = c.serveHTTPS(mux)
	return err
}

// announce has requests for a blob wait until end is called.
func (f *FileClient) announce(hash string) (end func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	ended := make(chan struct{})
	f.download = download{hash, ended}
	return func() { close(ended) }
}

func (f *FileClient) relay(w http.ResponseWriter, r *http.Request) {
	hash := r.PathValue("hash")
	f.mu.Lock()
	latest := f.download
	f.mu.Unlock()
	if latest.hash == hash {
		select {
		case <-latest.ended:
		case <-r.Context().Done():
		}
	}
	if blob, ok := f.cache.get(hash); ok {
		sendBlob(w, blob)
	} else {
		http.NotFound(w, r)
	}
}

// relayed tries once to get a blob from where the coordinator says. The caller
// holds fetching.
func (f remoteFiles) relayed(ctx context.Context, hash string) (blob []byte, sound bool) {
	if f.address == "" || time.Now().Before(f.shunned) {
		return nil, false
	}
	reply, err := f.try(ctx, request{method: http.MethodGet, address: f.coordinator, path: blobPath(hash), header: http.Header{offerHeader: {f.address}}})
	if err == nil && reply.code == http.StatusSeeOther {
		patient, giveUp := context.WithCancel(ctx)
		defer giveUp()
		silence := time.AfterFunc(relayPatience, giveUp)
		reply, err = f.try(patient, request{
			method: http.MethodGet, address: reply.header.Get(sourceHeader), path: blobPath(hash), progress: func() { silence.Reset(relayPatience) },
		})
		if !silence.Stop() {
			f.shunned = time.Now().Add(shunTime)
		}
	}
	return reply.body, err == nil && reply.code == http.StatusOK && matches(reply.body, hash)
}
