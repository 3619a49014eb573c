package actors

import (
	"log/slog"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/metrics"
)

const (
	heartbeatInterval = time.Second
	// contactBeats is how many heartbeats may go unanswered before a node
	// asks for no more work and looks for its coordinator again.
	contactBeats = 2
	// warnBeats is how many before it says so.
	warnBeats = 15
)

// employer is the coordinator that a node works for. Sent to a node actor, it
// replaces the last one; the zero value stands for none.
type employer struct {
	name  string
	pid   *actor.PID
	files cluster.Files
}

// drain tells a node actor to finish its running tasks, take its leave of the
// coordinator, and then close done.
type drain struct{ done chan struct{} }

// nodeActor asks a coordinator for work and supervises the sample actors that
// do it. The coordinator's own workers are under a node actor too.
type nodeActor struct {
	name    string
	crew    crew
	metrics *metrics.Node
	// inContact is whether the employer answers. Other goroutines read it.
	inContact atomic.Bool

	employer   employer
	unanswered int // heartbeats since the last answer
	held       map[uint64]*assignment
	waiting    []*assignment
	lastTask   time.Duration
	draining   *drain
}

func (n *nodeActor) props() *actor.Props {
	return actor.PropsFromProducer(func() actor.Actor { return n }, actor.WithSupervisor(actor.RestartingSupervisorStrategy()))
}

func (n *nodeActor) Receive(ctx actor.Context) {
	if routed, ok := ctx.Message().(interface{ GetRoute() *wire.Route }); ok && !n.isAddressee(routed.GetRoute()) {
		return
	}
	switch message := ctx.Message().(type) {
	case *actor.Started:
		n.held = map[uint64]*assignment{}
	case *actor.Stopping:
		n.abandonAll()
	case employer:
		n.abandonAll()
		n.crew.reset()
		n.employer, n.unanswered = message, 0
		n.inContact.Store(false)
		n.beat(ctx)
	case tick:
		n.onTick(ctx)
	case drain:
		n.onDrain(ctx, message)
	case *remote.EndpointTerminatedEvent: // only a hint, but a killed coordinator's successor is found sooner
		if message.Address == n.employer.pid.GetAddress() {
			n.inContact.Store(false)
		}
	case completed:
		n.onCompleted(ctx, message)
	case *wire.Ack:
		n.onAck(ctx, message)
	case *wire.Lease:
		n.onLease(ctx, message)
	case *wire.Revoke:
		n.revoke(ctx, message.GetJob())
	}
	n.metrics.SetLoad(n.crew.busy, len(n.waiting), n.inContact.Load())
}

func (n *nodeActor) isAddressee(route *wire.Route) bool {
	return n.employer.pid != nil && route.GetCoordinator() == n.employer.name && route.GetNode() == n.name
}

func (n *nodeActor) route() *wire.Route {
	return &wire.Route{Coordinator: n.employer.name, Node: n.name}
}

func (n *nodeActor) onTick(ctx actor.Context) {
	if n.unanswered++; n.unanswered > contactBeats {
		n.inContact.Store(false)
	}
	if n.unanswered == warnBeats && n.employer.pid != nil {
		slog.Warn("the coordinator does not answer; each side must be able to reach the other's actor port (see --advertise)",
			"coordinator", n.employer.pid.Address, "node", ctx.Self().Address)
	}
	n.beat(ctx)
}

func (n *nodeActor) beat(ctx actor.Context) {
	leaving := n.draining != nil && len(n.held) == 0
	if leaving && (n.employer.pid == nil || n.unanswered > contactBeats) {
		n.finishDrain()
	}
	if n.employer.pid != nil {
		ctx.Send(n.employer.pid, &wire.Heartbeat{
			Route: n.route(), Address: ctx.Self().Address, Workers: uint32(n.crew.size), Credits: n.credits(),
			Held: slices.Collect(maps.Keys(n.held)), Draining: n.draining != nil, Leaving: leaving, Shortage: n.crew.shortage,
		})
	}
}

func (n *nodeActor) onAck(ctx actor.Context, ack *wire.Ack) {
	n.unanswered = 0
	if ack.GetLeaving() {
		n.finishDrain()
	} else if !n.inContact.Swap(true) {
		n.beat(ctx) // the way back is open, so this one has credits
	}
}

func (n *nodeActor) onDrain(ctx actor.Context, order drain) {
	n.draining = &order
	for len(n.waiting) > 0 {
		n.revoke(ctx, n.waiting[0].lease.GetJob())
	}
	n.beat(ctx)
}

func (n *nodeActor) finishDrain() {
	if n.draining != nil && n.draining.done != nil {
		close(n.draining.done)
		n.draining.done = nil
	}
}
