// Package schedule decides which node works on which job. It holds only rules:
// no goroutines, messages or clock, so that tests need not sleep.
package schedule

import (
	"cmp"
	"slices"
	"time"
)

const (
	// leaseTime is how long a node keeps its leases without a heartbeat.
	// Heartbeats renew them, so tasks may take any time.
	leaseTime = 10 * time.Second
	// transitTime is how long a lease may be missing from its node's heartbeats
	// before it, or its outcome, is taken to be lost.
	transitTime = 3 * time.Second
	// quietTime is the silence after which a node gets no new work.
	quietTime = 3 * time.Second

	// MaxFailures is how often a job may fail before it is given up.
	MaxFailures = 3
	// MaxLosses is how many nodes may vanish while holding a job before it is
	// taken to be what kills them.
	MaxLosses = 8
)

// Group is a set of like jobs, whose times tell which of them are slow.
type Group struct {
	// Size is how many jobs it will have. It must not change.
	Size int

	finished int
	total    time.Duration
}

// Job is a piece of work that has not ended.
type Job[Work any] struct {
	ID    uint64
	Work  Work
	group *Group

	holders  map[string]time.Duration // when each holder was given it
	failedOn []string
	lostOn   []string
	queued   bool
}

// Offer is what a node will take on.
type Offer struct {
	Workers int
	// Credits is how many jobs it will hold at once, running or waiting.
	Credits int
}

type node struct {
	name string
	Offer
	heard  time.Duration
	leases map[uint64]time.Duration // when each was last renewed; its job may have ended
	isOpen bool
}

// Lease pairs a job with a node that holds it.
type Lease struct {
	Node string
	Job  uint64
}

// Retries counts the jobs that were handed out again, by reason.
type Retries struct{ Failed, Lost, Backup int }

// Scheduler tracks jobs, nodes and leases. Times are offsets on any clock that
// does not run backwards. The zero value is not usable: call New.
type Scheduler[Work any] struct {
	Retries Retries

	jobs   map[uint64]*Job[Work]
	queue  []*Job[Work] // by urgency; may hold jobs that have since ended or been leased
	nodes  []*node
	open   []*node // those that may have credit, which are few in a busy cluster
	byName map[string]*node
	lastID uint64
}

// New returns a scheduler with no jobs and no nodes.
func New[Work any]() *Scheduler[Work] {
	return &Scheduler[Work]{jobs: map[uint64]*Job[Work]{}, byName: map[string]*node{}}
}

// Add queues a job.
func (s *Scheduler[Work]) Add(group *Group, work Work) {
	s.lastID++
	job := &Job[Work]{ID: s.lastID, Work: work, group: group, holders: map[string]time.Duration{}}
	s.jobs[job.ID] = job
	s.enqueue(job)
}

// Job returns the job with this ID, or nil if it has ended.
func (s *Scheduler[Work]) Job(id uint64) *Job[Work] { return s.jobs[id] }

// Count returns how many jobs wait for a node and how many are held by one.
func (s *Scheduler[Work]) Count() (waiting, leased int) {
	for _, job := range s.jobs {
		if len(job.holders) > 0 {
			leased++
		}
	}
	return len(s.jobs) - leased, leased
}

// Finish ends a job with its first result, whoever sent it, and returns the
// copies to revoke. The job is nil if the result is a duplicate.
func (s *Scheduler[Work]) Finish(l Lease, took time.Duration) (job *Job[Work], copies []Lease) {
	if job = s.release(l); job == nil {
		return nil, nil
	}
	job.group.finished++
	job.group.total += took
	return job, s.end(job)
}

// Fail records a failed attempt, and returns the job if that was its last.
func (s *Scheduler[Work]) Fail(l Lease) (givenUp *Job[Work]) {
	job := s.release(l)
	if job == nil {
		return nil
	}
	if job.failedOn = append(job.failedOn, l.Node); len(job.failedOn) >= MaxFailures {
		s.end(job)
		return job
	}
	if s.enqueue(job) {
		s.Retries.Failed++
	}
	return nil
}

// Return takes back a job that its node did not do.
func (s *Scheduler[Work]) Return(l Lease) {
	if job := s.release(l); job != nil {
		s.enqueue(job)
	}
}

// Cancel ends every job of a group and returns the leases to revoke.
func (s *Scheduler[Work]) Cancel(group *Group) (leases []Lease) {
	for _, job := range s.jobs {
		if job.group == group {
			leases = append(leases, s.end(job)...)
		}
	}
	return leases
}

// Abandon ends the jobs that no node holds, and returns them.
func (s *Scheduler[Work]) Abandon() (givenUp []*Job[Work]) {
	for _, job := range s.jobs {
		if len(job.holders) == 0 {
			s.end(job)
			givenUp = append(givenUp, job)
		}
	}
	return givenUp
}

// release drops a lease, if it exists, and returns its job, if that has not ended.
func (s *Scheduler[Work]) release(l Lease) *Job[Work] {
	if n := s.byName[l.Node]; n != nil {
		delete(n.leases, l.Job)
		s.reopen(n)
	}
	job := s.jobs[l.Job]
	if job != nil {
		delete(job.holders, l.Node)
	}
	return job
}

// end forgets a job. Its leases last until their nodes answer, since until
// then they occupy workers.
func (s *Scheduler[Work]) end(job *Job[Work]) (leases []Lease) {
	delete(s.jobs, job.ID)
	for name := range job.holders {
		leases = append(leases, Lease{name, job.ID})
	}
	return leases
}

// enqueue queues a job unless a node holds it.
func (s *Scheduler[Work]) enqueue(job *Job[Work]) bool {
	if job.queued || len(job.holders) > 0 {
		return false
	}
	at, _ := slices.BinarySearchFunc(s.queue, job, byUrgency)
	s.queue, job.queued = slices.Insert(s.queue, at, job), true
	return true
}

// byUrgency puts small groups first, lest a long lone job start after all the
// others, and then old jobs, because results are used in order.
func byUrgency[Work any](a, b *Job[Work]) int {
	return cmp.Or(cmp.Compare(a.group.Size, b.group.Size), cmp.Compare(a.ID, b.ID))
}
