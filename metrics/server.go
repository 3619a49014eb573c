package metrics

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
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
// Prometheus to discover, until the returned server is closed.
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
	return serve(listener, mux)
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
	return server
}
