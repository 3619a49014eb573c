package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"
)

const (
	retryDelay = 500 * time.Millisecond
	// quietRetries cover a coordinator that has just ended its run.
	quietRetries = 10
)

// FileClient reaches coordinators' files. Its cache outlives each of them.
type FileClient struct {
	http  *http.Client
	cache *blobCache
	// fetching lets one download run at a time, so that workers who need the
	// same blob share it.
	fetching chan struct{}
}

// NewFileClient returns a client that keeps up to cacheBytes of blobs in memory.
func (c *Cluster) NewFileClient(cacheBytes int) *FileClient {
	transport := &http.Transport{
		TLSClientConfig: c.tls.Clone(), TLSHandshakeTimeout: stallTimeout,
		DialContext: (&net.Dialer{Timeout: connectTimeout}).DialContext, MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute,
	}
	c.closers = append(c.closers, transport.CloseIdleConnections)
	return &FileClient{&http.Client{Transport: transport}, newBlobCache(cacheBytes), make(chan struct{}, 1)}
}

// At returns the files that are served at address. Their methods outwait
// network failures for as long as their context lasts.
func (f *FileClient) At(address string) Files { return remoteFiles{f, address} }

type remoteFiles struct {
	*FileClient
	address string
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
	blob, err := f.exchange(ctx, http.MethodGet, "/blobs/"+url.PathEscape(hash), nil)
	if err != nil {
		return nil, err
	}
	if sum := sha256.Sum256(blob); hex.EncodeToString(sum[:]) != hash {
		return nil, fmt.Errorf("blob %s arrived with other content", hash)
	}
	f.cache.put(hash, blob)
	return blob, nil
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
		code, answer, err := f.try(ctx, method, path, body)
		switch {
		case err == nil && code == http.StatusOK:
			return answer, nil
		case err == nil:
			return nil, fmt.Errorf("the coordinator answered: %s", bytes.TrimSpace(answer))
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

func (f remoteFiles) try(ctx context.Context, method, path string, body []byte) (code int, answer []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, method, "https://"+f.address+path, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	response, err := f.http.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	buffer := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	_, err = buffer.ReadFrom(response.Body)
	return response.StatusCode, buffer.Bytes(), err
}
