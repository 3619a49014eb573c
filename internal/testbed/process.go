// Package testbed runs coordinators and nodes as real processes, for the
// cluster's tests and benchmarks.
package testbed

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/sboed/sboed/metrics"
)

const pollInterval = 10 * time.Millisecond

// Process is a running or finished program whose output is kept.
type Process struct {
	command        *exec.Cmd
	stdout, stderr buffer
	exited         chan struct{}
}

type buffer struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data.String()
}

// Start starts command, which must have no outputs set.
func Start(command *exec.Cmd) (*Process, error) {
	p := &Process{command: command, exited: make(chan struct{})}
	command.Stdout, command.Stderr = &p.stdout, &p.stderr
	dieWithParent(command)
	if err := command.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = command.Wait()
		close(p.exited)
	}()
	return p, nil
}

// Output returns the standard output so far.
func (p *Process) Output() string { return p.stdout.String() }

// Log returns the standard error so far.
func (p *Process) Log() string { return p.stderr.String() }

// Signal signals the process, if it still runs.
func (p *Process) Signal(signal syscall.Signal) { _ = p.command.Process.Signal(signal) }

// Kill ends the process as kill -9 does, and waits for it.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Wait waits for the process to end.
func (p *Process) Wait(ctx context.Context) (*os.ProcessState, error) {
	select {
	case <-p.exited:
		return p.command.ProcessState, nil
	case <-ctx.Done():
		return nil, fmt.Errorf("waiting for %v to exit: %w", p.command, ctx.Err())
	}
}

// Until polls condition while the process lives.
func (p *Process) Until(ctx context.Context, condition func() bool) error {
	for {
		exited := p.Exited()
		switch {
		case condition():
			return nil
		case exited:
			return fmt.Errorf("%v ended first (%v)", p.command, p.command.ProcessState)
		case ctx.Err() != nil:
			return ctx.Err()
		}
		time.Sleep(pollInterval)
	}
}

// Find waits for pattern in the log, and returns what its last group matched.
func (p *Process) Find(ctx context.Context, pattern string) (string, error) {
	expression := regexp.MustCompile(pattern)
	if err := p.Until(ctx, func() bool { return expression.MatchString(p.Log()) }); err != nil {
		return "", fmt.Errorf("waiting for %q: %w", pattern, err)
	}
	groups := expression.FindStringSubmatch(p.Log())
	return groups[len(groups)-1], nil
}

// Patterns for Find, of what the programs log as they start.
const (
	JoinAddress    = `listening for nodes join=(\S+)`
	MetricsAddress = `serving metrics url=http://([^/]+)/`
	NodeName       = `node started name=(\S+)`
)

// Metric sums the series of one name that the process serving at address has.
func Metric(address, name string) (sum float64, err error) {
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get("http://" + address + "/metrics")
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	series := regexp.MustCompile(`(?m)^`+name+`(?:\{.*\})? (\S+)$`).FindAllSubmatch(page, -1)
	if err == nil && series == nil {
		err = fmt.Errorf("%s serves no metric %s", address, name)
	}
	for _, match := range series {
		value, _ := strconv.ParseFloat(string(match[1]), 64)
		sum += value
	}
	return sum, err
}

// Status asks the coordinator that serves metrics at address.
func Status(address string) (metrics.Status, error) {
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get("http://" + address + "/status")
	if err != nil {
		return metrics.Status{}, err
	}
	defer response.Body.Close()
	return metrics.ReadStatus(response.Body)
}
