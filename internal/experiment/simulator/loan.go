package simulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/umbridge"
)

// loan is a server in the hands of one task. It tells a parameter's failures, which
// are results, from the server's, which void the task.
type loan struct {
	*simulator
	errand *experiment.Errand
	server *server
	// unconfirmed says that the server has answered since it was last probed.
	unconfirmed bool
	// alone says that no other worker may call the address.
	alone bool
}

// borrow returns the errand's loan.
func (s *simulator) borrow(errand *experiment.Errand) *loan {
	l, ok := errand.Borrowed.(*loan)
	if !ok {
		l = &loan{errand: errand, server: s.servers.take()}
		errand.Borrowed = l
	}
	if l.simulator = s; errand.Usage.Backend == experiment.FEM {
		errand.Usage.Backend = Name
	}
	return l
}

// Close gives the server back. It probes it first, so that no result is kept from
// a simulator that has changed on the way.
func (l *loan) Close() (err error) {
	defer l.servers.giveBack(l.server)
	if l.unconfirmed && l.errand.Err() == nil {
		err = l.confirm()
	}
	if err != nil && !errors.Is(err, errChanged) {
		err = l.revive(err)
	} else if err != nil {
		err = l.server.blame(err)
	}
	if err != nil || l.errand.Err() != nil {
		l.server.drop() // it may still be at work on a call that was given up
	}
	return err
}

// question is a call of a server.
type question func(context.Context, *umbridge.Remote) ([]float64, error)

func (s *simulator) evaluation(input []float64) question {
	return func(ctx context.Context, m *umbridge.Remote) ([]float64, error) {
		vectors, err := m.Evaluate(ctx, input)
		if err != nil {
			return nil, err
		}
		return s.flatten(vectors), nil
	}
}

// call blames the parameter for a failure only if it happens twice, and the
// server passes its probe after each time. At an address, the last time-out must
// be of a call that waited behind no other.
func (l *loan) call(route umbridge.Route, ask question) (answer []float64, err error) {
	// A server that others run may be down for many calls, and be back for the probe.
	const attempts, attemptsIfAway = 2, 4
	if l.server.proven != l.simulator && l.errand.Err() == nil {
		l.errand.Broken = l.revive(nil)
	}
	defer l.rejoin()
	for attempt := 1; l.errand.Err() == nil; attempt++ {
		if answer, err = l.once(route, ask); err == nil {
			l.unconfirmed = true
			return answer, nil
		}
		if l.errand.Broken = l.mend(route, err); l.errand.Err() != nil {
			break
		}
		shared := l.server.address != nil
		switch away := shared && errors.Is(err, umbridge.ErrUnreachable); {
		case away && attempt >= attemptsIfAway:
			l.errand.Broken = l.server.blame(fmt.Errorf("%s: %w", route, err))
		case shared && errors.Is(err, errTimeout) && !l.alone:
			l.errand.Broken = l.seclude()
		case !away && attempt >= attempts:
			return nil, l.ownFailure(route, err)
		}
	}
	return nil, l.errand.Err()
}

// ownFailure words a failure alike on every machine, since it goes into results.
func (l *loan) ownFailure(route umbridge.Route, err error) error {
	if errors.Is(err, umbridge.ErrUnreachable) {
		err = errors.New("the server dies")
	}
	err = fmt.Errorf("the simulator's %s fails at some parameters: %w", route, err)
	if _, known := l.servers.reported.LoadOrStore(route, true); !known {
		slog.Warn(err.Error())
	}
	return err
}

// mend leaves a server that passes its probe after a failure, or says why it cannot.
func (l *loan) mend(route umbridge.Route, failure error) error {
	if errors.Is(failure, errTimeout) || errors.Is(failure, umbridge.ErrUnreachable) {
		return l.revive(failure)
	}
	err := l.confirm()
	if err == nil && route != umbridge.Evaluate {
		err = l.confirmSlopes()
	}
	if errors.Is(err, errChanged) {
		return l.server.blame(err)
	} else if err != nil {
		return l.revive(err)
	}
	return nil
}

// revive restarts a process, or waits for an address, until it passes the whole
// probe. cause is what went wrong with it, or nil if it is only new to the experiment.
func (l *loan) revive(cause error) error {
	const mostStarts, pause = 3, 250 * time.Millisecond
	s, ctx := l.server, l.errand.Context
	if cause != nil && ctx.Err() == nil {
		if _, known := l.servers.reported.LoadOrStore(cause.Error(), true); !known {
			slog.Warn("the simulator failed, and is started or reached again", "cause", cause)
		}
		s.drop()
	}
	for attempt := 1; ; attempt++ {
		old := s.client != nil // a process from an earlier run may have an earlier model
		err := l.prove()
		if err == nil {
			s.proven, s.away = l.simulator, time.Time{}
			return nil
		}
		s.away = cmp.Or(s.away, time.Now())
		hopeful := attempt < mostStarts && (old || !errors.Is(err, errChanged)) && s.command != ""
		if s.address != nil && errors.Is(err, umbridge.ErrUnreachable) {
			hopeful = time.Since(s.away) < l.servers.patience
		} else if s.address != nil {
			hopeful = attempt < mostStarts && !errors.Is(err, errChanged) && !errors.Is(err, errTimeout)
		}
		if !hopeful || ctx.Err() != nil {
			defer s.drop()
			return cmp.Or(ctx.Err(), s.blame(err))
		}
		if s.drop(); s.address != nil {
			time.Sleep(pause)
		}
	}
}
