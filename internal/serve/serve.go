// Package serve offers an experiment, or its surrogate, as a UM-Bridge model.
package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/umbridge"
)

// ModelName is the name that clients ask for.
const ModelName = "forward"

// Offer is what a server computes.
type Offer struct {
	View *experiment.View
	Days []int // those of the view that have an output vector
	// SensorVariances turns outputs into the readings of sensors with that noise, unless it is nil.
	SensorVariances []float64
	Workers         int
}

// config is what a client may choose.
type config struct {
	Joined   bool `json:"joined"`   // one output vector, with the days end to end
	Whitened bool `json:"whitened"` // outputs whose noise is N(0, I)
}

// Handler returns the server's routes.
func (o Offer) Handler() (http.Handler, error) {
	solvers := &solvers{view: o.View, days: o.Days, noise: o.View.Experiment.Unknowns().Noise}
	return umbridge.NewHandler(ModelName, o.Workers, func(text json.RawMessage) (umbridge.Model, error) {
		var c config
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields()
		if len(text) > 0 && decoder.Decode(&c) != nil {
			return nil, umbridge.Errorf(umbridge.InvalidInput, "config may have only joined and whitened, each true or false")
		}
		return model{o, c, solvers}, nil
	})
}

// Serve answers until ctx ends, and then lets running requests finish.
func (o Offer) Serve(ctx context.Context, listener net.Listener) error {
	const grace = 10 * time.Second
	handler, err := o.Handler()
	if err != nil {
		return err
	}
	if address, ok := listener.Addr().(*net.TCPAddr); ok && address.IP.IsLoopback() {
		handler = localOnly(handler)
	}
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: 1 << 16,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: time.Hour, IdleTimeout: time.Hour,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

// localOnly refuses a browser that came by another site's name, which that site
// has pointed at loopback. Only browsers send Origin.
func localOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host, _, _ := net.SplitHostPort(r.Host)
		if r.Header.Get("Origin") != "" && !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
			http.Error(w, "this server answers on loopback only", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
