//go:build unix

package umbridge

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
)

// keeperName is the name under which this program runs as a keeper.
const keeperName = "simulator-keeper"

// tether runs a command under a keeper: a second process of this program, which
// leads a process group and reads a pipe from us. The system closes that pipe even
// after SIGKILL, and the keeper then kills all that the command has started.
type tether struct {
	*exec.Cmd
	pipe io.Closer
}

func newTether(command string, environment []string) *tether {
	return &tether{Cmd: &exec.Cmd{Args: []string{keeperName, command}, Env: environment, SysProcAttr: &syscall.SysProcAttr{Setpgid: true}}}
}

func (t *tether) start() (err error) {
	if t.Path, err = thisProgram(); err != nil {
		return err
	}
	if t.pipe, err = t.StdinPipe(); err != nil {
		return err
	}
	return t.Start()
}

func (t *tether) cut() { _ = t.pipe.Close() }

func (t *tether) wait() {
	_ = t.Wait()
	if t.ProcessState == nil || !t.ProcessState.Success() {
		_ = syscall.Kill(-t.Process.Pid, syscall.SIGKILL) // the keeper did not finish its work
	}
}

func init() {
	if len(os.Args) == 2 && os.Args[0] == keeperName {
		keep(os.Args[1])
		os.Exit(0)
	}
}

func keep(command string) {
	// A handler, unlike ignoring a signal, is not passed on to the command.
	ended := make(chan os.Signal, 1)
	signal.Notify(ended, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGPIPE)
	adoptOrphans()
	shell := exec.Command("/bin/sh", "-c", command)
	shell.Stdout, shell.Stderr = os.Stdout, os.Stderr
	if err := shell.Start(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return
	}
	exited, abandoned := make(chan struct{}), make(chan struct{})
	go func() {
		_ = shell.Wait() // its state says the same
		close(exited)
	}()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		close(abandoned)
	}()
	select {
	case <-exited:
		fmt.Fprintf(os.Stderr, "(%v)\n", shell.ProcessState)
	case <-abandoned:
	case <-ended:
	}
	if !killDescendants() {
		_ = syscall.Kill(-os.Getpid(), syscall.SIGKILL)
	}
}
