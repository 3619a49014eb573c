package actors

import (
	"fmt"
	"log/slog"
	"math"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/memory"
)

// crew is a node actor's sample actors: as many as it was asked for, or as fit
// in memory. They start when they are first needed.
type crew struct {
	newExecutor func() task.Executor
	asked       int
	// available is the process's memory, of which reserved is not for tasks.
	available, reserved float64

	// size only falls during a run, because executors keep their workspaces.
	size     int
	shortage string // why size is less than asked
	busy     int
	idle     []*actor.PID
}

func newCrew(config Config, reserved float64) crew {
	return crew{newExecutor: config.NewExecutor, asked: config.Workers, size: config.Workers, available: memory.Available(), reserved: reserved}
}

// reset forgets the needs of the last run.
func (c *crew) reset() { c.size, c.shortage = c.asked, "" }

// fit makes room for the tasks of a lease, and reports whether that took workers.
func (c *crew) fit(ctx actor.Context, lease *wire.Lease) bool {
	shared, each := lease.GetSharedBytes(), lease.GetWorkerBytes()
	fitting := c.fitting(shared, each)
	if fitting >= c.size {
		return false
	}
	c.size = fitting
	c.shortage = fmt.Sprintf("memory for %d of %d workers: the tasks need %s and %s for each, and %s are available",
		fitting, c.asked, memory.Text(shared), memory.Text(each), memory.Text(c.available))
	if c.reserved > 0 { // else this is the coordinator, which says so itself
		slog.Warn("there is " + c.shortage)
	}
	c.dismissSurplus(ctx)
	return true
}

// fitting gives up the reserve sooner than the last worker.
func (c *crew) fitting(shared, each float64) int {
	switch {
	case shared+each > c.available:
		return 0
	case !(each > 0):
		return c.asked
	default:
		return int(min(max(math.Floor((c.available-c.reserved-shared)/each), 1), float64(c.asked)))
	}
}

func (c *crew) hasRoom() bool { return c.busy < c.size }

// start prefers the worker that ran last, whose workspaces are warm.
func (c *crew) start(ctx actor.Context, job *assignment) {
	if len(c.idle) == 0 {
		newExecutor := c.newExecutor
		c.idle = append(c.idle, ctx.Spawn(actor.PropsFromProducer(func() actor.Actor { return &sampleActor{newExecutor: newExecutor} })))
	}
	last := len(c.idle) - 1
	ctx.Send(c.idle[last], job)
	c.idle, c.busy = c.idle[:last], c.busy+1
}

func (c *crew) release(ctx actor.Context, worker *actor.PID) {
	c.idle, c.busy = append(c.idle, worker), c.busy-1
	c.dismissSurplus(ctx)
}

func (c *crew) dismissSurplus(ctx actor.Context) {
	for len(c.idle) > 0 && c.busy+len(c.idle) > c.size {
		ctx.Stop(c.idle[0])
		c.idle = c.idle[1:]
	}
}
