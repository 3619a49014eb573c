package simulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/umbridge"
)

// Flags say where a process finds its servers. They come from its own command
// line, and never from another process.
type Flags struct {
	SimulatorCommand string   `group:"Simulator" placeholder:"COMMAND" help:"Shell command that starts a UM-Bridge server at the port in the variable PORT. It is run once for each worker."`
	SimulatorURL     []string `group:"Simulator" name:"simulator-url" sep:"none" placeholder:"URL" help:"A running UM-Bridge server. Repeat the flag to share the workers among several."`
}

// Given reports whether any of the flags is.
func (f Flags) Given() bool { return f.SimulatorCommand != "" || f.SimulatorURL != nil }

// Check refuses flags that cannot be followed.
func (f Flags) Check() error {
	if f.SimulatorCommand != "" && f.SimulatorURL != nil {
		return fault.Inputf("--simulator-command starts servers, and --simulator-url finds them: give one of the two")
	}
	for _, address := range f.SimulatorURL {
		if _, err := umbridge.NewClient(address); err != nil {
			return fault.Inputf("--simulator-url %s: %w", address, err)
		}
	}
	return nil
}

var errNoServer = errors.New("this process has no simulator: start it with --simulator-command or --simulator-url")

// servers lends each task a server. It makes one only when all others are lent,
// so there are no more than workers.
type servers struct {
	// patience is how long a server that others run may be away.
	patience time.Duration
	pace     pace
	reported sync.Map // the failures that are in the log

	mutex     sync.Mutex
	flags     Flags
	addresses map[string]*address
	all, idle []*server
}

// server serves one task at a time. It is a process, or a share in an address.
type server struct {
	command string
	address *address

	process *umbridge.Process // nil unless it runs
	client  *umbridge.Client  // nil until it is reached
	remote  *umbridge.Remote
	// proven is the experiment whose probe the server has passed since it was reached.
	proven *simulator
	away   time.Time // since when an address has not answered, or zero
}

// fallBackOn takes a study's address if no flag names a server, and reports whether there is any.
func (p *servers) fallBackOn(url string) bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if !p.flags.Given() && url != "" {
		p.flags.SimulatorURL = []string{url}
	}
	return p.flags.Given()
}

func (p *servers) take() *server {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) > 0 {
		s := p.idle[len(p.idle)-1]
		p.idle = p.idle[:len(p.idle)-1]
		return s
	}
	s := &server{command: p.flags.SimulatorCommand}
	if urls := p.flags.SimulatorURL; urls != nil {
		url := urls[len(p.all)%len(urls)]
		if p.addresses[url] == nil {
			p.addresses[url] = newAddress(url)
		}
		s.address = p.addresses[url]
		s.address.workers.Add(1)
	}
	p.all = append(p.all, s)
	return s
}

func (p *servers) giveBack(s *server) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, s)
}

// close ends the idle servers. Any other ends with its task, or with the program.
func (p *servers) close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	var group sync.WaitGroup
	for _, s := range p.idle {
		group.Go(s.drop)
	}
	group.Wait()
	p.all = slices.DeleteFunc(p.all, func(s *server) bool { return slices.Contains(p.idle, s) })
	p.idle = nil
}

// reach starts the process, or prepares to call the address.
func (s *server) reach(ctx context.Context) (err error) {
	switch {
	case s.client != nil:
	case s.command != "":
		if s.process, err = umbridge.Start(ctx, s.command); err == nil {
			s.client = s.process.Client
		}
	case s.address != nil:
		s.client, err = umbridge.NewClient(s.address.url)
	default:
		err = errNoServer
	}
	return err
}

// open reaches the server, and finds the experiment's model on it. What an address has
// said before holds while it fits.
func (s *server) open(ctx context.Context, spec *wire.Simulator, fits func(umbridge.Shape) bool) (err error) {
	if err := s.reach(ctx); err != nil {
		return err
	}
	m := spec.GetModel()
	ask := func() (umbridge.Shape, error) {
		limit := umbridge.JobsToDescribe * cmp.Or(time.Duration(spec.GetTimeoutNanoseconds()), firstLimit)
		ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w: it did not describe its model within %v", errTimeout, limit))
		defer cancel()
		slow := time.AfterFunc(shortestLimit, func() { slog.Info("waiting for the simulator to describe its model", "limit", limit) })
		defer slow.Stop()
		return s.client.Describe(ctx, m.GetName(), m.GetConfig())
	}
	var shape umbridge.Shape
	if s.address != nil {
		shape, err = s.address.describe(ctx, m, fits, ask)
	} else {
		shape, err = ask()
	}
	if s.remote = nil; err == nil {
		s.remote = s.client.Remote(m.GetName(), m.GetConfig(), shape)
	}
	return err
}

// drop kills the process, or closes the connection.
func (s *server) drop() {
	if s.process != nil {
		s.process.Kill()
	} else if s.client != nil {
		s.client.Close()
	}
	s.process, s.client, s.remote, s.proven = nil, nil, nil, nil
}

// blame puts the server's name before an error, and its last words after it.
func (s *server) blame(err error) error {
	switch {
	case s.process != nil:
		// What a process has printed takes a moment to come through its pipe.
		time.Sleep(20 * time.Millisecond)
		return fmt.Errorf("the simulator `%s`: %w%s", s.command, err, s.process.LastWords())
	case s.command != "":
		return fmt.Errorf("the simulator `%s`: %w", strings.TrimSpace(s.command), err)
	case s.client != nil:
		return fmt.Errorf("the simulator at %s: %w", s.client, err)
	}
	return err
}
