//go:build unix

package clustertest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sboed/sboed/metrics"
)

// namespace is a network namespace, which the test deletes when it ends.
type namespace struct {
	t    *testing.T
	name string
}

func newNamespace(t *testing.T, role string) namespace {
	t.Helper()
	n := namespace{t, fmt.Sprintf("sboed-test-%d-%s", os.Getpid(), role)}
	if output, err := exec.Command("ip", "netns", "add", n.name).CombinedOutput(); err != nil {
		t.Skipf("cannot make a network namespace, which takes iproute2 and root: %v: %s", err, output)
	}
	t.Cleanup(func() { _ = exec.Command("ip", "netns", "delete", n.name).Run() })
	n.ip("link set lo up")
	return n
}

func (n namespace) ip(args string) {
	n.t.Helper()
	if output, err := exec.Command("ip", append([]string{"-n", n.name}, strings.Fields(args)...)...).CombinedOutput(); err != nil {
		n.t.Fatalf("ip %s: %v: %s", args, err, output)
	}
}

func (n namespace) start(command *exec.Cmd) process {
	n.t.Helper()
	return start(n.t, n.enter(command))
}

// enter also gives the command mounts of its own.
func (n namespace) enter(command *exec.Cmd) *exec.Cmd {
	inside := exec.Command("ip", append([]string{"netns", "exec", n.name}, command.Args...)...)
	inside.Env, inside.Dir = command.Env, command.Dir
	return inside
}

// twoHosts returns namespaces at 10.77.0.1 and 10.77.0.2, joined only to each
// other, and a switch that makes the link between them drop every packet.
func twoHosts(t *testing.T) (left, right namespace, connect func(bool)) {
	t.Helper()
	left, right = newNamespace(t, "left"), newNamespace(t, "right")
	left.ip("link add wire address 02:00:00:00:00:01 type veth peer name wire address 02:00:00:00:00:02 netns " + right.name)
	for i, host := range []namespace{left, right} {
		host.ip(fmt.Sprintf("address add 10.77.0.%d/24 dev wire", i+1))
		host.ip("link set wire up")
	}
	// Frames for a wrong hardware address vanish without an error to the sender.
	return left, right, func(connected bool) {
		wrong := map[bool]int{true: 0, false: 8}[connected]
		left.ip(fmt.Sprintf("neighbour replace 10.77.0.2 dev wire lladdr 02:00:00:00:0%d:02", wrong))
		right.ip(fmt.Sprintf("neighbour replace 10.77.0.1 dev wire lladdr 02:00:00:00:0%d:01", wrong))
	}
}

func TestPartitionHeals(t *testing.T) {
	slow(t)
	left, right, connect := twoHosts(t)
	c, out := newToyCluster(t), t.TempDir()
	coordinator := left.start(toyCommand("--listen", "0.0.0.0:7946", "--secret-file", c.secret, "--out", out, "--tasks", strconv.Itoa(toyTasks)))
	node := right.start(toyCommand("--join", "10.77.0.1:7946", "--secret-file", c.secret, "--workers", "1", "--gate", c.gate))
	node.find("at the gate")

	connect(false)
	c.openGate() // the node's result goes into the void
	coordinator.find("no workers; waiting")
	node.find("the coordinator has gone")
	coordinator.until("the task is queued again", func() bool {
		file := must(os.Open(filepath.Join(out, metrics.StatusFile)))(t)
		defer file.Close()
		return must(metrics.ReadStatus(file))(t).Queue.Retries.Lost == 1
	})

	connect(true)
	c.mustFinish(coordinator)
}
