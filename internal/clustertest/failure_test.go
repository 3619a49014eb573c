//go:build unix

package clustertest

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/metrics"
)

const toyTasks = 40

// toyCluster starts toy processes that share an address and a secret.
type toyCluster struct {
	t                     *testing.T
	address, secret, gate string
}

func newToyCluster(t *testing.T) toyCluster {
	t.Helper()
	return toyCluster{t, must(testbed.FreeAddress())(t), newSecret(t), filepath.Join(t.TempDir(), "gate")}
}

func (c toyCluster) coordinator(args ...string) process {
	c.t.Helper()
	return start(c.t, toyCommand(append([]string{"--listen", c.address, "--secret-file", c.secret, "--out", c.t.TempDir(),
		"--metrics", "127.0.0.1:0", "--tasks", strconv.Itoa(toyTasks)}, args...)...))
}

func (c toyCluster) node(args ...string) process {
	c.t.Helper()
	return start(c.t, toyCommand(append([]string{"--join", c.address, "--secret-file", c.secret, "--workers", "1"}, args...)...))
}

func (c toyCluster) openGate() { writeFile(c.t, c.gate, nil) }

func (c toyCluster) mustFinish(coordinator process) {
	c.t.Helper()
	if got, want := coordinator.exits(0), (toyStudy{Tasks: toyTasks}).digest(); got != want {
		c.t.Errorf("digest of the results = %s, want %s", got, want)
	}
}

func TestNodeStartsFirstAndStaysForTheNextRun(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	node := c.node("--workers", "2")
	node.find("waiting for a coordinator")
	c.mustFinish(c.coordinator())
	c.mustFinish(c.coordinator())
	node.Signal(syscall.SIGTERM)
	node.exits(0)
}

func TestSIGTERMDrainsANode(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator, node := c.coordinator(), c.node("--gate", c.gate)
	node.find("at the gate")
	node.Signal(syscall.SIGTERM)
	coordinator.statusUntil("the node drains", func(s metrics.Status) bool { return member(s, node).Draining })
	c.openGate()
	node.exits(0)
	coordinator.find("(?s)node left.*no workers; waiting")

	s := coordinator.statusUntil("the node is gone", func(s metrics.Status) bool { return len(s.Nodes) == 0 && s.Progress[0].Done > 0 })
	if s.Progress[0].Done != 1 || s.Queue.Retries != (metrics.Retries{}) {
		t.Errorf("after the drain: %+v and %+v, want the running task done and no retry", s.Progress, s.Queue.Retries)
	}
	c.node()
	c.mustFinish(coordinator)
}

func TestStuckNodeGetsABackup(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator := c.coordinator()
	c.node("--gate", c.gate).find("at the gate")
	c.node()
	c.mustFinish(coordinator) // with the gate still shut
}

func TestFailingTaskEndsTheRunWithItsCause(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator := c.coordinator()
	c.node("--fail", "the matrix is singular")
	coordinator.exits(1)
	coordinator.find(`toy: task \d+ failed 3 times, last on \S+: the matrix is singular`)
}

func TestOneBrokenNodeDoesNotEndTheRun(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator := c.coordinator("--min-nodes", "2")
	c.node("--fail", "bad memory")
	coordinator.find("waiting for nodes")
	c.node()
	c.mustFinish(coordinator)
	coordinator.find("tried again.*bad memory")
}

func TestIncompatibleNodeIsRefusedOnBothSides(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator, node := c.coordinator(), c.node("--revision", "old")
	node.exits(1)
	node.find("refused by incompatible coordinator.*numerics toy.*numerics old")
	coordinator.find("refused incompatible node.*numerics old.*numerics toy")
	c.node()
	c.mustFinish(coordinator)
}

// The tasks outlast the leases and gossip's suspicion, with no word from the
// workers, on a machine that has twice as many of them as cores.
func TestBusyNodesAreNotDeclaredDead(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	c := newToyCluster(t)
	coordinator := c.coordinator("--min-nodes", "2")
	workers := min(runtime.GOMAXPROCS(0), toyTasks/2)
	for range 2 {
		command := toyCommand("--join", c.address, "--secret-file", c.secret, "--gate", c.gate, "--workers", strconv.Itoa(workers))
		command.Env = append(command.Env, "GOMAXPROCS="+strconv.Itoa(workers))
		start(t, command)
	}
	busy := coordinator.statusUntil("all workers compute", func(s metrics.Status) bool { return s.Queue.Leased == 2*workers })
	s := coordinator.statusUntil("the leases have been tested", func(s metrics.Status) bool {
		return s.Updated.Sub(busy.Updated) > 12*time.Second
	})
	if len(s.Nodes) != 2 || s.Queue != busy.Queue || strings.Contains(coordinator.Log(), "WARN") {
		t.Errorf("busy nodes lost their place or their tasks: %+v, %+v", s.Nodes, s.Queue)
	}
	c.openGate()
	c.mustFinish(coordinator)
}

func TestFrozenCoordinatorCarriesOn(t *testing.T) {
	slow(t)
	c := newToyCluster(t)
	coordinator, node := c.coordinator(), c.node("--gate", c.gate)
	node.find("at the gate")
	coordinator.Signal(syscall.SIGSTOP)
	c.openGate()
	node.find("the coordinator has gone")
	coordinator.Signal(syscall.SIGCONT)
	c.mustFinish(coordinator)
}

func TestKillsAtAnyMomentLeaveAUsableJournal(t *testing.T) {
	slow(t)
	const tasks = 400
	out := t.TempDir()
	run := func() process {
		return start(t, toyCommand("--out", out, "--workers", "2", "--tasks", strconv.Itoa(tasks)))
	}
	for kill := range 12 {
		victim := run()
		_ = victim.Until(victim.deadline(), func() bool {
			large, err := os.ReadDir(filepath.Join(out, "journal", "results"))
			return kill == 0 || err == nil && len(large) >= 3*(kill-1)
		})
		victim.Kill()
	}
	if got, want := run().exits(0), (toyStudy{Tasks: tasks}).digest(); got != want {
		t.Errorf("digest of the results = %s, want %s", got, want)
	}
}
