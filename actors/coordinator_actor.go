package actors

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/schedule"
	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/metrics"
)

const tickInterval = 100 * time.Millisecond

type (
	// cancelBatch withdraws the orders of a batch that has ended early.
	cancelBatch struct{ run *batchRun }
	// nodeGone says that gossip has given a node up.
	nodeGone struct{ name string }
)

// coordinatorActor owns the queue. It turns orders into leases and outcomes
// into answers; the rules are in package schedule.
type coordinatorActor struct {
	name    string
	metrics *metrics.Coordinator
	load    *load

	scheduler *schedule.Scheduler[order]
	roster    roster
	clock     clock
}

func (c *coordinatorActor) Receive(ctx actor.Context) {
	if routed, ok := ctx.Message().(interface{ GetRoute() *wire.Route }); ok && routed.GetRoute().GetCoordinator() != c.name {
		return
	}
	now := c.clock.advance(time.Now())
	switch message := ctx.Message().(type) {
	case order:
		c.scheduler.Add(&message.run.group, message)
	case cancelBatch:
		c.revoke(ctx, c.scheduler.Cancel(&message.run.group))
	case nodeGone:
		c.dismiss(message.name, slog.LevelWarn, "node lost; its tasks go to others")
	case tick:
		c.onTick(ctx, now)
	case *wire.Heartbeat:
		c.onHeartbeat(ctx, message, now)
	case *wire.Outcome:
		c.onOutcome(ctx, message)
	}
	if c.roster.quorate {
		c.lease(ctx, c.scheduler.Assign(now))
	}
}

func (c *coordinatorActor) onTick(ctx actor.Context, now time.Duration) {
	for _, name := range c.scheduler.Expire(now) {
		c.dismiss(name, slog.LevelWarn, "node silent; its tasks go to others")
	}
	if c.roster.quorate {
		c.lease(ctx, c.scheduler.Assign(now))
		c.lease(ctx, c.scheduler.Backups(now))
	}
	waiting, leased := c.scheduler.Count()
	waiting += int(c.load.heldBack.Load())
	hopeless := c.roster.reviewWait(waiting > 0, now)
	c.roster.publish(c.load)
	if hopeless != nil {
		c.load.workers.Store(1) // which brings out the tasks that are held back
		for _, job := range c.scheduler.Abandon() {
			giveUp(job, hopeless)
		}
	}
	c.metrics.SetQueue(metrics.Queue{Waiting: waiting, Leased: leased, Retries: metrics.Retries(c.scheduler.Retries)},
		c.roster.describe(c.scheduler.Held))
}

func (c *coordinatorActor) onHeartbeat(ctx actor.Context, beat *wire.Heartbeat, now time.Duration) {
	name := beat.GetRoute().GetNode()
	ctx.Send(actor.NewPID(beat.GetAddress(), nodeID), &wire.Ack{Route: beat.GetRoute(), Leaving: beat.GetLeaving()})
	if beat.GetLeaving() {
		c.dismiss(name, slog.LevelInfo, "node left")
		return
	}
	isNew := c.roster.members[name] == nil
	if c.roster.update(beat) {
		offer := schedule.Offer{Workers: int(beat.GetWorkers()), Credits: int(beat.GetCredits())}
		c.revoke(ctx, c.scheduler.Heartbeat(name, offer, beat.GetHeld(), now))
	}
	if isNew {
		c.roster.publish(c.load)
	}
}

func (c *coordinatorActor) onOutcome(ctx actor.Context, outcome *wire.Outcome) {
	lease := schedule.Lease{Node: outcome.GetRoute().GetNode(), Job: outcome.GetJob()}
	c.scheduler.SetCredits(lease.Node, int(outcome.GetCredits()))
	switch ending := outcome.GetEnding().(type) {
	case nil:
		c.scheduler.Return(lease)
	case *wire.Outcome_Failure:
		c.onFailure(lease, ending.Failure)
	default:
		usage := usageOf(outcome)
		job, copies := c.scheduler.Finish(lease, seconds(usage.GetTaskSeconds()))
		if job == nil {
			c.metrics.Duplicate()
			return
		}
		c.revoke(ctx, copies)
		c.roster.credit(lease.Node, usage)
		c.metrics.Finished(workOf(usage))
		job.Work.run.answers.put(answer{order: job.Work, result: outcome.GetResult()})
	}
}

func (c *coordinatorActor) onFailure(lease schedule.Lease, failure *wire.Failure) {
	if failure.GetBadInput() {
		if job, _ := c.scheduler.Finish(lease, 0); job != nil {
			giveUp(job, fault.Inputf("has bad input: %s", failure.GetCause()))
		}
		return
	}
	if job := c.scheduler.Fail(lease); job != nil {
		giveUp(job, fmt.Errorf("failed %d times, last on %s: %s", schedule.MaxFailures, lease.Node, failure.GetCause()))
	} else if c.scheduler.Job(lease.Job) != nil && c.roster.isNews(lease.Node, failure.GetCause()) {
		slog.Warn("a task failed and will be tried again", "node", lease.Node, "cause", failure.GetCause())
	}
}

func (c *coordinatorActor) dismiss(name string, level slog.Level, why string) {
	c.roster.remove(name, level, why)
	for _, job := range c.scheduler.Remove(name) {
		giveUp(job, fmt.Errorf("was on %d nodes when they died, last on %s; it may need more memory than they have", schedule.MaxLosses, name))
	}
}

func giveUp(job *schedule.Job[order], err error) {
	job.Work.run.answers.put(answer{order: job.Work, err: err})
}

func (c *coordinatorActor) lease(ctx actor.Context, leases []schedule.Lease) {
	for _, l := range leases {
		o := c.scheduler.Job(l.Job).Work
		ctx.Send(c.roster.members[l.Node].pid, &wire.Lease{
			Route: c.route(l), Job: l.Job, Key: o.key, Task: o.task, SharedBytes: o.run.SharedBytes, WorkerBytes: o.run.WorkerBytes,
		})
	}
}

func (c *coordinatorActor) revoke(ctx actor.Context, leases []schedule.Lease) {
	for _, l := range leases {
		ctx.Send(c.roster.members[l.Node].pid, &wire.Revoke{Route: c.route(l), Job: l.Job})
	}
}

func (c *coordinatorActor) route(l schedule.Lease) *wire.Route {
	return &wire.Route{Coordinator: c.name, Node: l.Node}
}

// clock measures the time during which the actor was running. Were a pause of
// the whole process to count, every node would seem silent after it.
type clock struct {
	last    time.Time
	elapsed time.Duration
}

func (c *clock) advance(now time.Time) time.Duration {
	c.elapsed += min(now.Sub(c.last), 5*tickInterval)
	c.last = now
	return c.elapsed
}
