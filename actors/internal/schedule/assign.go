package schedule

import (
	"maps"
	"slices"
	"time"
)

const (
	// A job is slow after slowFactor times its group's mean, plus slowMargin
	// for the network and the operating system.
	slowFactor = 2
	slowMargin = 100 * time.Millisecond
	// slowUnknown stands in for that while no job of the group has finished.
	slowUnknown = 5 * time.Minute
)

// Assign leases waiting jobs to nodes with credit, the least loaded first.
func (s *Scheduler[Work]) Assign(now time.Duration) (leases []Lease) {
	var passed []*Job[Work]
	for len(s.queue) > 0 && s.leastLoaded(now, anyNode) != nil {
		job := s.queue[0]
		s.queue[0], s.queue, job.queued = nil, s.queue[1:], false
		if s.jobs[job.ID] == nil || len(job.holders) > 0 {
			continue
		}
		if n := s.leastLoaded(now, s.suitable(job, now)); n != nil {
			leases = append(leases, grant(job, n, now))
		} else {
			passed = append(passed, job)
		}
	}
	for _, job := range passed {
		s.enqueue(job)
	}
	return leases
}

// Backups gives idle workers copies of slow jobs, so that a slow or frozen node
// does not hold up the end of a group. Call it after Assign.
func (s *Scheduler[Work]) Backups(now time.Duration) (leases []Lease) {
	if s.leastLoaded(now, (*node).hasIdleWorker) == nil {
		return nil
	}
	for _, job := range slices.SortedFunc(maps.Values(s.jobs), byUrgency) {
		if !job.isSlow(now) {
			continue
		}
		n := s.leastLoaded(now, func(n *node) bool {
			_, holds := job.holders[n.name]
			return n.hasIdleWorker() && !holds && !slices.Contains(job.failedOn, n.name)
		})
		if n != nil {
			leases = append(leases, grant(job, n, now))
			s.Retries.Backup++
		}
	}
	return leases
}

// isSlow reports whether every copy of the job is overdue. The patience doubles
// with each copy, since a job that is slow everywhere gains nothing from more.
func (job *Job[Work]) isSlow(now time.Duration) bool {
	if len(job.holders) == 0 {
		return false
	}
	patience := slowUnknown
	if g := job.group; g.finished > 0 {
		patience = slowFactor*g.total/time.Duration(g.finished) + slowMargin
	}
	newest := slices.Max(slices.Collect(maps.Values(job.holders)))
	return now-newest > patience<<(len(job.holders)-1)
}

// suitable keeps a job from the nodes where it failed while there are others,
// so that one broken machine cannot use up its attempts.
func (s *Scheduler[Work]) suitable(job *Job[Work], now time.Duration) func(*node) bool {
	untried := func(n *node) bool { return n.isLive(now) && !slices.Contains(job.failedOn, n.name) }
	if slices.ContainsFunc(s.nodes, untried) {
		return untried
	}
	return anyNode
}

// leastLoaded returns the accepted node with credit that has the fewest leases
// per worker, or nil.
func (s *Scheduler[Work]) leastLoaded(now time.Duration, accept func(*node) bool) (best *node) {
	s.open = slices.DeleteFunc(s.open, func(n *node) bool {
		n.isOpen = len(n.leases) < n.Credits && n.isLive(now)
		return !n.isOpen
	})
	for _, n := range s.open {
		if accept(n) && (best == nil || len(n.leases)*best.Workers < len(best.leases)*n.Workers) {
			best = n
		}
	}
	return best
}

// reopen notes that a node may have credit again.
func (s *Scheduler[Work]) reopen(n *node) {
	if !n.isOpen {
		n.isOpen, s.open = true, append(s.open, n)
	}
}

func grant[Work any](job *Job[Work], n *node, now time.Duration) Lease {
	job.holders[n.name], n.leases[job.ID] = now, now
	return Lease{n.name, job.ID}
}

func anyNode(*node) bool { return true }

func (n *node) hasIdleWorker() bool { return len(n.leases) < n.Workers }

func (n *node) isLive(now time.Duration) bool { return n.Credits > 0 && now-n.heard <= quietTime }
