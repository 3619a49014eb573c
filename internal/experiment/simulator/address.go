package simulator

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/umbridge"
)

// allTurns is more than there are workers.
const allTurns = 1 << 30

// address is a server that others run, and that the workers share. It may take one
// call at a time, in any order, and it works on at a call that was given up. So the
// time until an answer comes is not the time that the call has taken.
type address struct {
	url string
	// turns has one taken for each call that is out, or all for a call that must be alone.
	turns    *semaphore.Weighted
	workers  atomic.Int64
	answered atomic.Pointer[time.Time] // when the latest call was
	// probed is the duration of the latest probe, which shows any queue of other processes' calls.
	probed atomic.Int64

	describing *semaphore.Weighted // guards the description
	described  description
}

// description is what came of asking for a model's shape.
type description struct {
	model *wire.Model
	shape umbridge.Shape
	err   error
	at    time.Time
}

func newAddress(url string) *address {
	return &address{url: url, turns: semaphore.NewWeighted(allTurns), describing: semaphore.NewWeighted(1)}
}

// describe asks once for all workers, since a load balancer queues jobs to answer. It
// asks again only for another model, or if the shape that it knows no longer fits.
func (a *address) describe(ctx context.Context, m *wire.Model, fits func(umbridge.Shape) bool, ask func() (umbridge.Shape, error)) (umbridge.Shape, error) {
	arrived := time.Now()
	if err := a.describing.Acquire(ctx, 1); err != nil {
		return umbridge.Shape{}, err
	}
	defer a.describing.Release(1)
	d := &a.described
	same := d.model != nil && d.model.GetName() == m.GetName() && bytes.Equal(d.model.GetConfig(), m.GetConfig())
	holds := d.err == nil && fits(d.shape)
	if waitedInVain := errors.Is(d.err, errTimeout) && d.at.After(arrived); !same || !holds && !waitedInVain {
		d.shape, d.err = ask()
		d.model, d.at = m, time.Now()
	}
	return d.shape, d.err
}

// callLimit is no shorter than a few probes, which meet the same queue.
func (a *address) callLimit(limit time.Duration) time.Duration {
	const probes = 3
	return max(limit, (probes * time.Duration(a.probed.Load())).Round(time.Millisecond))
}

// probeLimit lets the server finish what every worker has given up, and one slow call.
func (a *address) probeLimit(limit, patience time.Duration) time.Duration {
	const slowCall = 3 // limits
	return time.Duration(a.workers.Load())*limit + max(patience, slowCall*limit)
}

// watch calls giveUp once the address has answered no call for the limit, unless ctx
// ends first. While the call is overdue no new one is let in, so its turn must come.
func (a *address) watch(ctx context.Context, limit time.Duration, giveUp func()) {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	for overdue := false; ; overdue = true {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		last := a.answered.Load()
		if last == nil || time.Since(*last) >= limit {
			giveUp()
			return
		}
		timer.Reset(limit - time.Since(*last))
		if !overdue {
			go a.holdBack(ctx)
		}
	}
}

// holdBack queues for all turns until ctx ends, which keeps later calls waiting.
func (a *address) holdBack(ctx context.Context) {
	if a.turns.Acquire(ctx, allTurns) == nil {
		a.turns.Release(allTurns)
	}
}
