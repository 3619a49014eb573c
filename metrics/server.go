package metrics

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Target is a node that Prometheus should scrape.
type Target struct{ Name, Address string }

// targetGroup is an entry of Prometheus's HTTP service discovery.
type targetGroup struct {
	Targets []string          `json:"targets"`
	Labels  map[string]string `json:"labels"`
}

// Serve serves /metrics and /healthz until the returned server is closed.
func (n *Node) Serve(listener net.Listener) io.Closer { return serve(listener, newMux(n.registry)) }

// Serve serves /metrics, /healthz, /status, and at /targets the nodes for
// Prometheus to discover, until the returned server is closed. If Prometheus is
// scraping, Close waits for one more scrape, so that the final figures are kept;
// see Conclude.
func (c *Coordinator) Serve(listener net.Listener, targets func() []Target) io.Closer {
	mux := newMux(c.registry)
	mux.Handle("GET /status", jsonHandler(c.Status))
	mux.Handle("GET /targets", jsonHandler(func() []targetGroup {
		groups := []targetGroup{}
		for _, target := range targets() {
			groups = append(groups, targetGroup{[]string{target.Address}, map[string]string{"node": target.Name}})
		}
		return groups
	}))
	server := &lingeringServer{handler: mux, interruption: c.interruption}
	server.Closer = serve(listener, server)
	return server
}

// longestInterval is the longest scrape interval that Close outwaits: 15 s, which is usual.
const longestInterval = 16 * time.Second

type lingeringServer struct {
	io.Closer
	handler      http.Handler
	interruption func() <-chan struct{}

	mu         sync.Mutex
	lastScrape time.Time
	onScrape   func() // set by Close
}

func (s *lingeringServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	if r.Header.Get("X-Prometheus-Scrape-Timeout-Seconds") != "" {
		s.lastScrape = time.Now()
		if s.onScrape != nil {
			defer s.onScrape()
		}
	}
	s.mu.Unlock()
	s.handler.ServeHTTP(w, r)
}

func (s *lingeringServer) Close() error {
	s.mu.Lock()
	ctx, cancel := context.WithDeadline(context.Background(), s.lastScrape.Add(longestInterval))
	s.onScrape = cancel
	s.mu.Unlock()
	defer cancel()
	select {
	case <-ctx.Done():
	case <-s.interruption():
	case <-time.After(10 * time.Millisecond):
		slog.Info("waiting for Prometheus to scrape the final figures; Ctrl-C skips that")
	}
	select {
	case <-ctx.Done():
	case <-s.interruption():
	}
	return s.Closer.Close()
}

func newMux(registry *prometheus.Registry) *http.ServeMux {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	return mux
}

func jsonHandler[Value any](value func() Value) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(value())
	}
}

func serve(listener net.Listener, handler http.Handler) io.Closer {
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 5 * time.Minute}
	go func() { _ = server.Serve(listener) }()
	return gracefulServer{server}
}

// gracefulServer lets answers in flight end before it closes.
type gracefulServer struct{ server *http.Server }

func (s gracefulServer) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = s.server.Shutdown(ctx)
	return s.server.Close()
}
