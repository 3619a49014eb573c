// Package progress shows how far long work has come: as bars on a terminal, as
// occasional log lines elsewhere, and as states for metrics. Work that ends
// quickly is never shown.
package progress

import (
	"slices"
	"sync"
	"time"
)

// State is a bar at one moment.
type State struct {
	Label       string
	Done, Total int
	Elapsed     time.Duration
	// Remaining is negative until there is a rate to estimate it from.
	Remaining time.Duration
}

// Bar counts the steps of one piece of work. It is safe for concurrent use.
type Bar struct {
	label   string
	total   int
	started time.Time
	closed  chan struct{}
	hidden  chan struct{}
	once    sync.Once

	mu              sync.Mutex
	worked, skipped int
}

var open struct {
	sync.Mutex
	bars []*Bar
}

// Start opens a bar of total steps. The caller must Close it.
func Start(label string, total int) *Bar {
	b := &Bar{label: label, total: total, started: time.Now(), closed: make(chan struct{}), hidden: make(chan struct{})}
	open.Lock()
	open.bars = append(open.bars, b)
	open.Unlock()
	go func() {
		defer close(b.hidden)
		show(b)
	}()
	return b
}

// Add counts steps that were worked for.
func (b *Bar) Add(steps int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.worked += steps
}

// Skip counts steps that an earlier run did. They do not enter the rate.
func (b *Bar) Skip(steps int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.skipped += steps
}

// Close removes the bar, finished or not. Further calls do nothing.
func (b *Bar) Close() {
	b.once.Do(func() {
		open.Lock()
		open.bars = slices.DeleteFunc(open.bars, func(other *Bar) bool { return other == b })
		open.Unlock()
		close(b.closed)
		<-b.hidden
	})
}

// Open returns the states of the open bars, oldest first, but those of a single
// step last: they say nothing of how far the work has come.
func Open() []State {
	open.Lock()
	defer open.Unlock()
	states := make([]State, len(open.bars))
	for i, b := range open.bars {
		states[i] = b.state(time.Now())
	}
	slices.SortStableFunc(states, func(a, b State) int { return min(b.Total, 2) - min(a.Total, 2) })
	return states
}

func (b *Bar) state(now time.Time) State {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := State{Label: b.label, Done: min(b.worked+b.skipped, b.total), Total: b.total, Elapsed: now.Sub(b.started), Remaining: -1}
	if b.worked > 0 {
		s.Remaining = time.Duration(float64(s.Elapsed) * float64(s.Total-s.Done) / float64(b.worked))
	}
	return s
}

// outlasts waits for d and reports whether the bar is still open.
func (b *Bar) outlasts(d time.Duration) bool {
	select {
	case <-b.closed:
		return false
	case <-time.After(d):
		return true
	}
}
