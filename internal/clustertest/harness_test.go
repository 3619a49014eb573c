//go:build unix

package clustertest

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/metrics"
)

// patience bounds every wait. It matters only when a test fails.
const patience = 2 * time.Minute

// scratch is a directory that lasts for all tests.
var scratch string

func TestMain(m *testing.M) {
	if os.Getenv(toyVariable) != "" {
		os.Exit(runToy())
	}
	// These tests mostly wait for timeouts, so more can run than there are cores.
	_ = flag.Set("test.parallel", "5")
	var err error
	if scratch, err = os.MkdirTemp("", "clustertest"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func must[Value any](value Value, err error) func(*testing.T) Value {
	return func(t *testing.T) Value {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
}

func writeFile(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func newSecret(t *testing.T) string {
	t.Helper()
	return writeFile(t, filepath.Join(t.TempDir(), "secret"), cluster.GenerateSecret())
}

// process fails its test where a testbed.Process returns an error.
type process struct {
	*testbed.Process
	t *testing.T
}

func start(t *testing.T, command *exec.Cmd) process {
	t.Helper()
	p := process{must(testbed.Start(command))(t), t}
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			t.Logf("%v\n%s", command, p.Log())
		}
		if strings.Contains(p.Log(), "DATA RACE") {
			t.Errorf("%v has a data race:\n%s", command, p.Log())
		}
	})
	return p
}

func (p process) deadline() context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	p.t.Cleanup(cancel)
	return ctx
}

func (p process) find(pattern string) string {
	p.t.Helper()
	return must(p.Find(p.deadline(), pattern))(p.t)
}

func (p process) until(what string, condition func() bool) {
	p.t.Helper()
	if err := p.Until(p.deadline(), condition); err != nil {
		p.t.Fatalf("waiting until %s: %v", what, err)
	}
}

// exits waits for the process to end with this status, and returns its output.
func (p process) exits(status int) string {
	p.t.Helper()
	if state := must(p.Wait(p.deadline()))(p.t); state.ExitCode() != status {
		p.t.Fatalf("%v, want exit status %d", state, status)
	}
	return p.Output()
}

// statusUntil polls a coordinator with --metrics, and returns the status that
// met the condition.
func (p process) statusUntil(what string, condition func(metrics.Status) bool) (status metrics.Status) {
	p.t.Helper()
	address := p.find(testbed.MetricsAddress)
	p.until(what, func() bool {
		var err error
		status, err = testbed.Status(address)
		return err == nil && condition(status)
	})
	return status
}

// member returns a node as the coordinator sees it, or the zero Member.
func member(s metrics.Status, node process) metrics.Member {
	name := node.find(testbed.NodeName)
	if at := slices.IndexFunc(s.Nodes, func(m metrics.Member) bool { return m.Name == name }); at >= 0 {
		return s.Nodes[at]
	}
	return metrics.Member{}
}
