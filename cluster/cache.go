package cluster

import (
	"slices"
	"sync"
)

// blobCache holds blobs up to a total size, dropping the least recently used.
// The newest stays, whatever its size. A run has few blobs, so a list will do.
type blobCache struct {
	mu      sync.Mutex
	room    int
	entries []cachedBlob // most recently used first
}

type cachedBlob struct {
	hash  string
	blob  []byte
	stale bool // not used since the last sweep
}

func newBlobCache(size int) *blobCache { return &blobCache{room: size} }

func (c *blobCache) get(hash string) ([]byte, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.entries, func(e cachedBlob) bool { return e.hash == hash })
	if at < 0 {
		return nil, false
	}
	entry := c.entries[at]
	entry.stale = false
	copy(c.entries[1:], c.entries[:at])
	c.entries[0] = entry
	return entry.blob, true
}

// sweep drops the blobs that have not been used since the last sweep.
func (c *blobCache) sweep() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for last := len(c.entries) - 1; last >= 0 && c.entries[last].stale; last-- {
		c.drop(last)
	}
	for i := range c.entries {
		c.entries[i].stale = true
	}
}

func (c *blobCache) drop(at int) {
	c.room += len(c.entries[at].blob)
	c.entries = slices.Delete(c.entries, at, at+1)
}

func (c *blobCache) put(hash string, blob []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = slices.Insert(c.entries, 0, cachedBlob{hash: hash, blob: blob})
	c.room -= len(blob)
	for last := len(c.entries) - 1; c.room < 0 && last > 0; last-- {
		c.drop(last)
	}
}
