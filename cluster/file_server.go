package cluster

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// maxUpload is the largest result, and bounds the memory of all uploads together.
	maxUpload = 256 << 20
	// maxDownloads is how many large blobs the coordinator sends at once. Other requests wait.
	maxDownloads = 8
	// stallTimeout ends a transfer that has stopped, so that it frees its share of either.
	stallTimeout = 10 * time.Second
)

// Files is a coordinator's store of what is too big for a message.
type Files interface {
	// Get returns the blob whose SHA-256 is hash, in hexadecimal.
	Get(ctx context.Context, hash string) ([]byte, error)
	// Upload stores a result under key.
	Upload(ctx context.Context, key string, result []byte) error
}

// ServeFiles offers files to the holders of the secret, and returns its address.
func (c *Cluster) ServeFiles(files Files) (address string, err error) {
	handlers := fileServer{files, semaphore.NewWeighted(maxUpload), semaphore.NewWeighted(maxDownloads), new(relayTrees)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /blobs/{hash}", handlers.get)
	mux.HandleFunc("PUT /results/{key}", handlers.put)
	return c.serveHTTPS(mux)
}

func (c *Cluster) serveHTTPS(handler http.Handler) (address string, err error) {
	listener, err := net.Listen("tcp", c.Bind(c.config.FilePort))
	if err != nil {
		return "", fmt.Errorf("file port: %w", err)
	}
	server := &http.Server{
		Handler: handler, TLSConfig: c.tls.Clone(), ReadHeaderTimeout: stallTimeout,
		ErrorLog: log.New(io.Discard, "", 0), // strangers' failed handshakes
	}
	go func() { _ = server.ServeTLS(listener, "", "") }()
	c.closers = append(c.closers, func() { _ = server.Close() })
	return c.Reach(listener.Addr()), nil
}

type fileServer struct {
	files             Files
	memory, downloads *semaphore.Weighted
	relays            *relayTrees
}

func (s fileServer) get(w http.ResponseWriter, r *http.Request) {
	blob, err := s.files.Get(r.Context(), r.PathValue("hash"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}
	if len(blob) >= relayedSize {
		if source := s.relays.sourceFor(r.PathValue("hash"), r.Header.Get(offerHeader)); source != "" {
			w.Header().Set(sourceHeader, source)
			w.WriteHeader(http.StatusSeeOther)
			return
		}
		if s.downloads.Acquire(r.Context(), 1) != nil {
			return
		}
		defer s.downloads.Release(1)
	}
	sendBlob(w, blob)
}

// sendBlob gives up on a receiver that stalls, however long it takes in all.
func sendBlob(w http.ResponseWriter, blob []byte) {
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Length", strconv.Itoa(len(blob)))
	connection := http.NewResponseController(w)
	for part := range slices.Chunk(blob, 256<<10) {
		_ = connection.SetWriteDeadline(time.Now().Add(stallTimeout))
		if _, err := w.Write(part); err != nil {
			return
		}
	}
	_ = connection.Flush()
	_ = connection.SetWriteDeadline(time.Time{}) // for the next request
}

func (s fileServer) put(w http.ResponseWriter, r *http.Request) {
	if r.ContentLength < 0 || r.ContentLength > maxUpload {
		http.Error(w, fmt.Sprintf("a result must state its length, of at most %d bytes", maxUpload), http.StatusRequestEntityTooLarge)
		return
	}
	if s.memory.Acquire(r.Context(), r.ContentLength) != nil {
		return
	}
	defer s.memory.Release(r.ContentLength)
	result := make([]byte, r.ContentLength)
	if _, err := io.ReadFull(impatientReader{r.Body, http.NewResponseController(w)}, result); err != nil {
		panic(http.ErrAbortHandler) // a broken connection tells the node to try again
	}
	if err := s.files.Upload(r.Context(), r.PathValue("key"), result); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

// impatientReader fails when a body stalls, however long it takes in all.
type impatientReader struct {
	body       io.Reader
	connection *http.ResponseController
}

func (r impatientReader) Read(p []byte) (int, error) {
	_ = r.connection.SetReadDeadline(time.Now().Add(stallTimeout))
	return r.body.Read(p)
}
