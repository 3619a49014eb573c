package actors

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/metrics"
)

// localNode is the name of the coordinator's own workers.
const localNode = "coordinator"

type member struct {
	pid          *actor.PID
	beat         *wire.Heartbeat // the latest
	tasks, gains int64
	lastFailure  string
}

// roster is the coordinator actor's list of nodes, and tells the user of changes.
type roster struct {
	members  map[string]*member
	minNodes int
	// quorate is whether minNodes have ever been present together.
	quorate bool
	// hasLocal is whether the coordinator has workers, which never leave.
	hasLocal bool

	// timeout is how long work may wait for nodes, or 0.
	timeout time.Duration
	// lastMoving is when work last did not wait for nodes, and lastFitting when it
	// last did not wait for their memory.
	lastMoving, lastFitting, nextReminder time.Duration
}

// update records a heartbeat and reports whether its node is a member. A node
// becomes one by offering credits, which shows that messages pass both ways.
func (r *roster) update(beat *wire.Heartbeat) bool {
	name := beat.GetRoute().GetNode()
	m := r.members[name]
	if m == nil {
		if beat.GetCredits() == 0 {
			return false
		}
		m = &member{pid: actor.NewPID(beat.GetAddress(), nodeID)}
		r.members[name] = m
		if name != localNode {
			slog.Info("node joined", "node", name, "workers", beat.GetWorkers(), "nodes", r.remoteCount())
		}
	}
	if shortage := beat.GetShortage(); shortage != "" && shortage != m.beat.GetShortage() {
		slog.Warn("a node has "+shortage, "node", name)
	}
	m.beat = beat
	r.quorate = r.quorate || r.remoteCount() >= r.minNodes
	return true
}

func (r *roster) remove(name string, level slog.Level, why string) {
	if r.members[name] != nil {
		delete(r.members, name)
		slog.Log(context.Background(), level, why, "node", name, "nodes", r.remoteCount())
	}
}

func (r *roster) remoteCount() int {
	if r.members[localNode] != nil {
		return len(r.members) - 1
	}
	return len(r.members)
}

func (r *roster) publish(to *load) {
	var credits, workers int64
	for _, m := range r.members {
		credits += int64(m.beat.GetCredits())
		workers += int64(m.beat.GetWorkers())
	}
	if !r.quorate {
		workers = 0
	}
	to.credits.Store(credits)
	to.workers.Store(workers)
}

// credit counts a finished task for its node.
func (r *roster) credit(name string, usage *task.Usage) {
	if m := r.members[name]; m != nil {
		m.tasks++
		m.gains += usage.GetInformationGains()
	}
}

// isNews reports whether cause differs from the node's last failure, so that a
// broken node does not flood the log.
func (r *roster) isNews(name, cause string) bool {
	m := r.members[name]
	if m == nil || m.lastFailure == cause {
		return false
	}
	m.lastFailure = cause
	return true
}

func (r *roster) describe(held func(name string) int) []metrics.Member {
	described := make([]metrics.Member, 0, len(r.members))
	for _, name := range slices.Sorted(maps.Keys(r.members)) {
		m := r.members[name]
		described = append(described, metrics.Member{
			Name: name, Local: name == localNode, Draining: m.beat.GetDraining(), Workers: int(m.beat.GetWorkers()),
			Leases: held(name), Tasks: m.tasks, InformationGains: m.gains,
		})
	}
	return described
}
