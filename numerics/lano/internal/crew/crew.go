// Package crew spreads short loops over goroutines that stay ready for the next.
package crew

import (
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long a goroutine polls before it sleeps. Waking it again
// takes about as long, which would show in a loop of a millisecond.
const patience = 100 * time.Microsecond

// Crew is the calling goroutine and its helpers.
type Crew struct {
	start, done chan struct{}
	helpers     int
	stopped     sync.WaitGroup

	job  func(worker, i int)
	n    int
	next atomic.Int64
}

// New returns a crew of the given size, which must be closed.
func New(workers int) *Crew {
	c := &Crew{start: make(chan struct{}, workers), done: make(chan struct{}, workers), helpers: workers - 1}
	for worker := 1; worker < workers; worker++ {
		c.stopped.Go(func() {
			for receive(c.start) {
				c.work(worker)
				c.done <- struct{}{}
			}
		})
	}
	return c
}

// Each calls job for i = 0, …, n−1 and waits. Calls that run at the same time
// have different workers, which are numbered from 0.
func (c *Crew) Each(n int, job func(worker, i int)) {
	c.job, c.n = job, n
	c.next.Store(0)
	helpers := min(c.helpers, n-1)
	for range helpers {
		c.start <- struct{}{}
	}
	c.work(0)
	for range helpers {
		select {
		case <-c.start: // no helper came for it in time
		default:
			receive(c.done)
		}
	}
}

// Close ends the helpers.
func (c *Crew) Close() {
	close(c.start)
	c.stopped.Wait()
}

func (c *Crew) work(worker int) {
	for i := int(c.next.Add(1)) - 1; i < c.n; i = int(c.next.Add(1)) - 1 {
		c.job(worker, i)
	}
}

func receive(signals chan struct{}) (open bool) {
	for began := time.Now(); time.Since(began) < patience; {
		select {
		case _, open = <-signals:
			return open
		default:
		}
	}
	_, open = <-signals
	return open
}
