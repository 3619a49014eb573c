package actors

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
)

const (
	joinInterval = 500 * time.Millisecond
	// joinsPerInterval bounds those of all nodes together, since each answer lists them all.
	joinsPerInterval = 100
)

// waitLog says why a node waits, whenever the cause is a new one.
type waitLog struct{ seed, reported string }

func (w *waitLog) report(cause error) {
	text := cause.Error()
	if lookup, ok := errors.AsType[*net.DNSError](cause); ok {
		text = "the name " + lookup.Name + " does not resolve" // its own text changes with each try
	}
	if text != w.reported {
		slog.Info("waiting for a coordinator", "join", w.seed, "cause", text)
	}
	w.reported = text
}

// openWhenResolved waits for the coordinator's name to resolve, which it may
// only do once its machine is up. If ctx ends first it returns nil, nil.
func openWhenResolved(ctx context.Context, config cluster.Config) (*cluster.Cluster, error) {
	for waiting := (waitLog{seed: config.Join}); ; {
		_, err := config.Secret.Resolve("--join", config.Join)
		if !errors.As(err, new(*net.DNSError)) {
			return cluster.Open(config)
		}
		waiting.report(err)
		select {
		case <-ctx.Done():
			return nil, nil
		case <-time.After(2 * joinInterval):
		}
	}
}

// keepJoined looks for the coordinator whenever there is no contact with one.
func (n *node) keepJoined(ctx context.Context, seed string, joined func()) error {
	for waiting := (waitLog{seed: seed}); ctx.Err() == nil; time.Sleep(joinInterval) {
		if n.actor.inContact.Load() && n.cluster.Seed().Name != "" {
			waiting.reported = ""
			continue
		}
		if crowd := len(n.cluster.Peers()) / joinsPerInterval; crowd > 0 {
			time.Sleep(rand.N(2 * time.Duration(crowd) * joinInterval))
		}
		switch err := n.cluster.Join(); {
		case err == nil:
			joined()
		case errors.Is(err, cluster.ErrWrongSecret) && !n.hasEmployed.Load():
			return fault.Inputf("--join %s: %w", seed, err)
		case ctx.Err() == nil:
			waiting.report(err)
		}
	}
	return nil
}

// chooseEmployer takes the coordinator at --join and no other. One that still
// answers is kept, even if gossip has given it up.
func (n *node) chooseEmployer() error {
	next := n.cluster.Seed()
	switch {
	case next.Name == n.employer.Name, next.Name == "" && n.actor.inContact.Load():
		return nil
	case next.Name == "":
		slog.Info("the coordinator has gone; staying up for the next run")
		n.system.Root.Send(n.pid, employer{})
	case next.Compatibility != n.config.compatibility():
		return fmt.Errorf("refused by incompatible coordinator %s: %s", next.Name, n.config.mismatch(next))
	default:
		slog.Info("working for a coordinator", "coordinator", next.Name, "actors", next.Actors)
		n.hasEmployed.Store(true)
		n.system.Root.Send(n.pid, employer{next.Name, actor.NewPID(next.Actors, coordinatorID), n.files.At(next.Files)})
	}
	n.employer = next
	return nil
}
