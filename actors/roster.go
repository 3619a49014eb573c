package actors

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/metrics"
)

const (
	// localNode is the name of the coordinator's own workers.
	localNode = "coordinator"
	// waitReminder is how often a coordinator that cannot work says so.
	waitReminder = time.Minute
	// shortageWait gives a larger node time to join those that are too small.
	shortageWait = 10 * time.Second
)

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
	hasLocal     bool
	nextReminder time.Duration
	// lastFitting is when there was last no reason to think that the work fits nowhere.
	lastFitting time.Duration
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

// publish counts a member with no workers as one, so that tasks come out to learn its fate.
func (r *roster) publish(to *load) {
	var credits, workers int64
	for _, m := range r.members {
		credits += int64(m.beat.GetCredits())
		workers += int64(m.beat.GetWorkers())
	}
	if !r.quorate {
		workers = 0
	} else if len(r.members) > 0 {
		workers = max(workers, 1)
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

// announceWait says, now and then, why waiting work does not start.
func (r *roster) announceWait(hasWork bool, now time.Duration) {
	if !hasWork || r.quorate && (r.hasLocal || len(r.members) > 0) {
		r.nextReminder = 0
		return
	}
	if now < r.nextReminder {
		return
	}
	r.nextReminder = now + waitReminder
	if r.quorate {
		slog.Warn("no workers; waiting for a node to join")
	} else {
		slog.Info(fmt.Sprintf("waiting for nodes: %d of %d have joined", r.remoteCount(), r.minNodes))
	}
}

// lastingShortage returns a node's complaint, if for some time no node has had
// the memory for a single worker.
func (r *roster) lastingShortage(now time.Duration) (complaint string) {
	for name, m := range r.members {
		if complaint = name + " has " + m.beat.GetShortage(); m.beat.GetWorkers() > 0 {
			complaint = ""
			break
		}
	}
	if complaint == "" {
		r.lastFitting = now
	}
	if now-r.lastFitting < shortageWait {
		return ""
	}
	return complaint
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
