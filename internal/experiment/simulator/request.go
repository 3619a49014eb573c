package simulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sboed/sboed/internal/umbridge"
)

var errTimeout = errors.New("time-out")

// once makes and counts one request.
func (l *loan) once(route umbridge.Route, ask question) ([]float64, error) {
	limit := l.limit(route)
	if a := l.server.address; a != nil {
		limit = a.callLimit(limit)
	}
	answer, _, err := l.request(route, ask, limit)
	return answer, err
}

// patiently is once for a probe, which at an address may wait behind calls that were
// given up, or those of other processes.
func (l *loan) patiently(route umbridge.Route, ask question) ([]float64, error) {
	a := l.server.address
	if a == nil {
		return l.once(route, ask)
	}
	answer, took, err := l.request(route, ask, a.callLimit(a.probeLimit(l.limit(route), l.servers.patience)))
	if err == nil && route == umbridge.Evaluate {
		a.probed.Store(int64(took))
	}
	return answer, err
}

func (l *loan) limit(route umbridge.Route) time.Duration {
	return cmp.Or(time.Duration(l.spec.GetTimeoutNanoseconds()), l.servers.pace.limit(route))
}

func (l *loan) request(route umbridge.Route, ask question, limit time.Duration) ([]float64, time.Duration, error) {
	ctx, end, err := l.begin(limit)
	if err != nil {
		return nil, 0, err
	}
	usage, start := l.errand.Usage, time.Now()
	answer, err := ask(ctx, l.server.remote)
	took := time.Since(start)
	end()
	usage.SimulatorCalls, usage.SimulatorSeconds = usage.SimulatorCalls+1, usage.SimulatorSeconds+took.Seconds()
	switch {
	case err == nil:
		l.servers.pace.record(route, took)
	case errors.Is(err, errTimeout):
		usage.SimulatorTimeouts++
		err = fmt.Errorf("%w: no answer within %v (timeout under [simulator] sets the seconds)", err, l.limit(route))
	case errors.Is(err, umbridge.ErrNotFinite):
		usage.SimulatorNotFinite++
	case errors.Is(err, umbridge.ErrUnreachable):
		usage.SimulatorUnreachable++
	default:
		usage.SimulatorErrors++
	}
	return answer, took, err
}

// begin waits for a request's turn, and returns a context that ends with its time.
func (l *loan) begin(limit time.Duration) (ctx context.Context, end func(), err error) {
	a := l.server.address
	if a == nil {
		ctx, end = context.WithTimeoutCause(l.errand.Context, limit, errTimeout)
		return ctx, end, nil
	}
	turns := int64(1)
	if l.alone {
		turns = 0
	} else if err := a.turns.Acquire(l.errand.Context, turns); err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithCancelCause(l.errand.Context)
	go a.watch(ctx, limit, func() { cancel(errTimeout) })
	return ctx, func() {
		if ctx.Err() == nil {
			a.answered.Store(new(time.Now()))
		}
		cancel(nil)
		a.turns.Release(turns)
	}, nil
}

// seclude keeps the other workers from the address until rejoin, and waits until the
// server has done with their calls.
func (l *loan) seclude() error {
	if err := l.server.address.turns.Acquire(l.errand.Context, allTurns); err != nil {
		return err
	}
	l.alone = true
	return l.revive(nil)
}

func (l *loan) rejoin() {
	if l.alone {
		l.alone = false
		l.server.address.turns.Release(allTurns)
	}
}

// pace sets the time that a call may take where the study does not.
type pace struct {
	mutex   sync.Mutex
	slowest map[umbridge.Route]time.Duration
}

const (
	firstLimit    = 30 * time.Minute // on a route that has not answered yet
	shortestLimit = 30 * time.Second
	slack         = 30 // times the slowest answer so far
)

func (p *pace) limit(route umbridge.Route) time.Duration {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if slowest, known := p.slowest[route]; known {
		return max(shortestLimit, slack*slowest).Round(time.Second)
	}
	return firstLimit
}

func (p *pace) record(route umbridge.Route, took time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.slowest == nil {
		p.slowest = map[umbridge.Route]time.Duration{}
	}
	p.slowest[route] = max(p.slowest[route], took)
}
