package simulator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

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
	flags Flags
	// patience is how long a server that others run may be away.
	patience time.Duration
	pace     pace
	reported sync.Map // the failures that are in the log

	mutex     sync.Mutex
	all, idle []*server
}

// server serves one task at a time. It is a process, or a share in an address.
type server struct {
	command, address string

	process *umbridge.Process // nil unless it runs
	client  *umbridge.Client  // nil until it is reached
	remote  *umbridge.Remote
	// proven is the experiment whose probe the server has passed since it was reached.
	proven *simulator
	away   time.Time // since when an address has not answered, or zero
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
	if addresses := p.flags.SimulatorURL; addresses != nil {
		s.address = addresses[len(p.all)%len(addresses)]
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
	case s.address != "":
		s.client, err = umbridge.NewClient(s.address)
	default:
		err = errNoServer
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
