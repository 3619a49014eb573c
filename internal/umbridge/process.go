package umbridge

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"sync"
	"time"
)

const (
	// startLimit allows for a server that compiles its model first.
	startLimit = 5 * time.Minute
	slowStart  = 15 * time.Second
	keptOutput = 2 << 10
)

// Process is a server that this program runs. It ends when the program does,
// however that happens, and so does whatever it has started.
type Process struct {
	*Client
	kill   func()
	exited chan struct{}
	output lastBytes
}

// Start runs a shell command with PORT in its environment, and waits until it
// listens at that port on loopback.
func Start(ctx context.Context, command string) (*Process, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := free.Addr().String()
	_, port, _ := net.SplitHostPort(address)
	client, err := NewClient("http://" + address)
	if err = errors.Join(err, free.Close()); err != nil {
		return nil, err
	}
	p := &Process{Client: client, exited: make(chan struct{})}
	tethered := newTether(command, append(os.Environ(), "PORT="+port))
	tethered.Stdout, tethered.Stderr, tethered.WaitDelay = &p.output, &p.output, time.Second
	if err := tethered.start(); err != nil {
		return nil, err
	}
	p.kill = sync.OnceFunc(tethered.cut)
	go func() {
		tethered.wait()
		p.kill()
		close(p.exited)
	}()
	if err := p.await(ctx, port); err != nil {
		p.Kill()
		return nil, fmt.Errorf("%w%s", err, p.LastWords())
	}
	return p, nil
}

func (p *Process) await(ctx context.Context, port string) error {
	ctx, cancel := context.WithTimeoutCause(ctx, startLimit, fmt.Errorf("the command did not answer at the port in PORT within %v", startLimit))
	defer cancel()
	hint := time.AfterFunc(slowStart, func() {
		slog.Warn("still waiting for the simulator, which must listen on 127.0.0.1 at the port in the variable PORT", "PORT", port)
	})
	defer hint.Stop()
	for pause := 5 * time.Millisecond; ; pause = min(pause*5/4, 200*time.Millisecond) {
		if _, err := p.Models(ctx); !errors.Is(err, ErrUnreachable) {
			return err
		}
		select {
		case <-p.exited:
			return errors.New("the command ended before it answered at the port in PORT")
		case <-time.After(pause):
		}
	}
}

// Kill ends the server and all that it has started, and waits for that.
func (p *Process) Kill() {
	p.kill()
	<-p.exited
	p.Close()
}

// LastWords returns the end of what the server has printed, as the end of a
// message, or "" if it has printed nothing.
func (p *Process) LastWords() string {
	p.output.mutex.Lock()
	defer p.output.mutex.Unlock()
	text := strings.TrimSpace(strings.ToValidUTF8(string(p.output.kept), "?"))
	if text == "" {
		return ""
	}
	return "; its last output:\n    " + strings.ReplaceAll(text, "\n", "\n    ")
}

type lastBytes struct {
	mutex sync.Mutex
	kept  []byte
}

func (l *lastBytes) Write(p []byte) (int, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.kept = append(l.kept, p...)
	l.kept = l.kept[max(len(l.kept)-keptOutput, 0):]
	return len(p), nil
}
