package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"
)

const (
	retryDelay = 500 * time.Millisecond
	// quietRetries cover a coordinator that has just ended its run.
	quietRetries = 10
)

// FileClient reaches coordinators' files. Its cache outlives each of them.
type FileClient struct {
	transport *http.Transport
	cache     *blobCache
	// fetching lets one download run at a time, so that workers who need the
	// same blob share it.
	fetching chan struct{}
	// address is where other nodes can fetch from the cache, if it is shared.
	address string
	// shunned is until when no other node is asked, because one did not answer.
	shunned time.Time

	mu       sync.Mutex
	download download // the latest
}

// NewFileClient returns a client that keeps up to cacheBytes of blobs in memory.
func (c *Cluster) NewFileClient(cacheBytes int) *FileClient {
	transport := &http.Transport{
		TLSClientConfig: c.tls.Clone(), TLSHandshakeTimeout: stallTimeout,
		DialContext: (&net.Dialer{Timeout: connectTimeout}).DialContext, MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute,
	}
	c.closers = append(c.closers, transport.CloseIdleConnections)
	return &FileClient{transport: transport, cache: newBlobCache(cacheBytes), fetching: make(chan struct{}, 1)}
}

// At returns the files that are served at address. Their methods outwait
// network failures for as long as their context lasts. Of the blobs in the
// cache, those that were used since the last call stay.
func (f *FileClient) At(address string) Files {
	f.cache.sweep()
	return remoteFiles{f, address}
}

type remoteFiles struct {
	*FileClient
	coordinator string
}

func (f remoteFiles) Get(ctx context.Context, hash string) ([]byte, error) {
	if blob, ok := f.cache.get(hash); ok {
		return blob, nil
	}
	select {
	case f.fetching <- struct{}{}:
		defer func() { <-f.fetching }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if blob, ok := f.cache.get(hash); ok {
		return blob, nil
	}
	defer f.announce(hash)()
	blob, sound := f.relayed(ctx, hash)
	if !sound {
		var err error
		if blob, err = f.exchange(ctx, http.MethodGet, blobPath(hash), nil); err != nil {
			return nil, err
		}
		if !matches(blob, hash) {
			return nil, fmt.Errorf("blob %s arrived with other content", hash)
		}
	}
	f.cache.put(hash, blob)
	return blob, nil
}

func blobPath(hash string) string { return "/blobs/" + url.PathEscape(hash) }

func matches(blob []byte, hash string) bool {
	sum := sha256.Sum256(blob)
	return hex.EncodeToString(sum[:]) == hash
}

func (f remoteFiles) Upload(ctx context.Context, key string, result []byte) error {
	if len(result) > maxUpload {
		return fmt.Errorf("a result of %d bytes is over the limit of %d", len(result), maxUpload)
	}
	_, err := f.exchange(ctx, http.MethodPut, "/results/"+url.PathEscape(key), result)
	return err
}

func (f remoteFiles) exchange(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	for attempt := 0; ; attempt++ {
		reply, err := f.try(ctx, request{method: method, address: f.coordinator, path: path, body: body})
		switch {
		case err == nil && reply.code == http.StatusOK:
			return reply.body, nil
		case err == nil:
			return nil, fmt.Errorf("the coordinator answered: %s", bytes.TrimSpace(reply.body))
		case attempt == quietRetries:
			slog.Warn("cannot reach the coordinator's file port; still trying", "cause", err)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(retryDelay):
		}
	}
}

// request is one try at a file port.
type request struct {
	method, address, path string
	header                http.Header
	body                  []byte
	// progress is called as the answer arrives.
	progress func()
}

type answer struct {
	code   int
	header http.Header
	body   []byte
}

func (f *FileClient) try(ctx context.Context, r request) (answer, error) {
	outgoing, err := http.NewRequestWithContext(ctx, r.method, "https://"+r.address+r.path, bytes.NewReader(r.body))
	if err != nil {
		return answer{}, err
	}
	maps.Copy(outgoing.Header, r.header)
	response, err := f.transport.RoundTrip(outgoing)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	buffer := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	_, err = buffer.ReadFrom(watchedReader{response.Body, r.progress})
	return answer{response.StatusCode, response.Header, buffer.Bytes()}, err
}

type watchedReader struct {
	io.Reader
	progress func() // or nil
}

func (r watchedReader) Read(p []byte) (int, error) {
	if r.progress != nil {
		r.progress()
	}
	return r.Reader.Read(p)
}
