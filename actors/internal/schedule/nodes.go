package schedule

import (
	"maps"
	"slices"
	"time"
)

// Held returns how many leases a node has.
func (s *Scheduler[Work]) Held(name string) int {
	if n := s.byName[name]; n != nil {
		return len(n.leases)
	}
	return 0
}

// Heartbeat admits a node or refreshes it, and renews the leases that it holds.
// A node back from the dead keeps the jobs that are still wanted; the others
// are returned, to be revoked.
func (s *Scheduler[Work]) Heartbeat(name string, offer Offer, held []uint64, now time.Duration) (unwanted []Lease) {
	n := s.byName[name]
	if n == nil {
		n = &node{name: name, leases: map[uint64]time.Duration{}}
		s.byName[name] = n
		s.nodes = append(s.nodes, n)
	}
	n.Offer, n.heard = offer, now
	s.reopen(n)
	for _, id := range held {
		n.leases[id] = now
		if job := s.jobs[id]; job == nil {
			unwanted = append(unwanted, Lease{name, id})
		} else if _, known := job.holders[name]; !known {
			job.holders[name] = now
		}
	}
	return unwanted
}

// SetCredits changes the credits of a node, if it is known.
func (s *Scheduler[Work]) SetCredits(name string, credits int) {
	if n := s.byName[name]; n != nil {
		n.Credits = credits
		s.reopen(n)
	}
}

// Remove forgets a node and queues its jobs again, except those that it
// returns, which have now been lost MaxLosses times.
func (s *Scheduler[Work]) Remove(name string) (givenUp []*Job[Work]) {
	n := s.byName[name]
	if n == nil {
		return nil
	}
	for _, id := range slices.Sorted(maps.Keys(n.leases)) {
		job := s.lose(Lease{name, id})
		if job == nil || slices.Contains(job.lostOn, name) {
			continue
		}
		if job.lostOn = append(job.lostOn, name); len(job.lostOn) >= MaxLosses {
			s.end(job)
			givenUp = append(givenUp, job)
		}
	}
	delete(s.byName, name)
	n.Credits = 0 // which closes it
	s.nodes = slices.DeleteFunc(s.nodes, func(other *node) bool { return other == n })
	return givenUp
}

// Expire queues again the jobs that their nodes have stopped naming, and
// returns the silent nodes, to be removed.
func (s *Scheduler[Work]) Expire(now time.Duration) (silent []string) {
	for _, n := range s.nodes {
		if now-n.heard > leaseTime {
			silent = append(silent, n.name)
			continue
		}
		for id, renewed := range n.leases {
			if n.heard-renewed > transitTime {
				s.lose(Lease{n.name, id})
			}
		}
	}
	return silent
}

func (s *Scheduler[Work]) lose(l Lease) *Job[Work] {
	job := s.release(l)
	if job != nil && s.enqueue(job) {
		s.Retries.Lost++
	}
	return job
}
