package actors

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/sboed/sboed/internal/fault"
)

const (
	// waitReminder is how often a coordinator that cannot work says so.
	waitReminder = time.Minute
	// shortageWait gives a larger node time to join those that are too small.
	shortageWait = 10 * time.Second
)

// reviewWait says, now and then, why waiting work does not start. It returns the
// reason to wait no longer, if there is one.
func (r *roster) reviewWait(hasWork bool, now time.Duration) error {
	complaint := r.shortage()
	if complaint == "" {
		r.lastFitting = now
	} else if now-r.lastFitting >= shortageWait {
		return fault.Inputf("fits on no node: %s", complaint)
	}
	hasMembers := r.hasLocal || len(r.members) > 0
	isOverdue := r.timeout > 0 && now-r.lastMoving >= r.timeout
	switch {
	case !hasWork || r.quorate && hasMembers:
		r.lastMoving, r.nextReminder = now, 0
	case isOverdue && hasMembers:
		slog.Warn(fmt.Sprintf("only %d of %d nodes have joined in %v; starting without the others", r.remoteCount(), r.minNodes, r.timeout))
		r.quorate = true
	case isOverdue:
		return fmt.Errorf("has waited %v for a node; the nodes' logs say why none has joined", r.timeout)
	case now >= r.nextReminder && r.quorate:
		r.nextReminder = now + waitReminder
		slog.Warn("no workers; waiting for a node to join")
	case now >= r.nextReminder:
		r.nextReminder = now + waitReminder
		slog.Info(fmt.Sprintf("waiting for nodes: %d of %d have joined", r.remoteCount(), r.minNodes))
	}
	return nil
}

// shortage returns one node's complaint, if none has the memory for a single worker.
func (r *roster) shortage() (complaint string) {
	for name, m := range r.members {
		if m.beat.GetWorkers() > 0 {
			return ""
		}
		complaint = name + " has " + m.beat.GetShortage()
	}
	return complaint
}
