package actors

import (
	"context"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/wire"
)

func (n *nodeActor) credits() uint32 {
	if n.draining != nil || !n.inContact.Load() {
		return 0
	}
	return uint32(n.crew.size * (1 + prefetch(n.lastTask)))
}

// prefetch is how many tasks should wait for each worker to hide the round trip
// to the coordinator. Long ones would gain nothing and spread unevenly.
func prefetch(taskTime time.Duration) int {
	const roundTrip, long, most = 20 * time.Millisecond, 250 * time.Millisecond, 8
	if taskTime <= 0 || taskTime > long {
		return 0
	}
	return min(1+int(roundTrip/taskTime), most)
}

func (n *nodeActor) onLease(ctx actor.Context, lease *wire.Lease) {
	if n.crew.fit(ctx, lease) {
		n.beat(ctx)
	}
	switch {
	case n.held[lease.GetJob()] != nil:
	case n.draining != nil, n.crew.shortage != "" && len(n.held) >= int(n.credits()):
		n.report(ctx, lease.GetJob(), &wire.Outcome{})
	default:
		job := &assignment{lease: lease, files: n.employer.files}
		job.ctx, job.cancel = context.WithCancel(context.Background())
		n.held[lease.GetJob()] = job
		n.waiting = append(n.waiting, job)
		n.startWaiting(ctx)
	}
}

func (n *nodeActor) startWaiting(ctx actor.Context) {
	for len(n.waiting) > 0 && n.crew.hasRoom() {
		n.crew.start(ctx, n.waiting[0])
		n.waiting = n.waiting[1:]
	}
}

func (n *nodeActor) onCompleted(ctx actor.Context, done completed) {
	done.cancel()
	n.crew.release(ctx, done.worker)
	n.startWaiting(ctx)
	if usage := usageOf(done.outcome); usage != nil {
		n.lastTask = seconds(usage.GetTaskSeconds())
		n.metrics.Finished(workOf(usage))
	} else if done.outcome.GetFailure() != nil {
		n.metrics.Failed()
	}
	if id := done.lease.GetJob(); n.held[id] == done.assignment { // else it was for an earlier employer
		n.report(ctx, id, done.outcome)
	}
}

func (n *nodeActor) report(ctx actor.Context, id uint64, outcome *wire.Outcome) {
	delete(n.held, id)
	outcome.Route, outcome.Job, outcome.Credits = n.route(), id, n.credits()
	ctx.Send(n.employer.pid, outcome)
	if n.draining != nil && len(n.held) == 0 {
		n.beat(ctx)
	}
}

// revoke gives a waiting job back at once, and a running one when it stops.
func (n *nodeActor) revoke(ctx actor.Context, id uint64) {
	job := n.held[id]
	if job == nil {
		return
	}
	job.cancel()
	if at := slices.Index(n.waiting, job); at >= 0 {
		n.waiting = slices.Delete(n.waiting, at, at+1)
		n.report(ctx, id, &wire.Outcome{})
	}
}

func (n *nodeActor) abandonAll() {
	for _, job := range n.held {
		job.cancel()
	}
	clear(n.held)
	n.waiting = nil
}
