//go:build unix

package clustertest

import (
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/metrics"
)

func (c toyCluster) smallNode(args ...string) process {
	c.t.Helper()
	command := toyCommand(append([]string{"--join", c.address, "--secret-file", c.secret, "--workers", "64"}, args...)...)
	command.Env = append(command.Env, "GOMEMLIMIT=100MiB")
	return start(c.t, command)
}

func TestNodeUsesTheWorkersThatFit(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator, node := c.coordinator("--worker-bytes", strconv.Itoa(20<<20)), c.smallNode("--gate", c.gate, "--sleep", "10ms")
	coordinator.statusUntil("the node has given back the rest", func(s metrics.Status) bool {
		return member(s, node).Workers == 4 && s.Queue.Leased == 4 && strings.Count(node.Log(), "at the gate") >= 4
	})
	for _, p := range []process{coordinator, node} {
		p.find("memory for 4 of 64 workers.* 20 MiB for each, and 100 MiB are available")
	}
	if started := strings.Count(node.Log(), "at the gate"); started != 4 {
		t.Errorf("%d tasks have started", started)
	}
	c.openGate()
	c.mustFinish(coordinator)
}

func TestTasksThatFitNowhereEndTheRun(t *testing.T) {
	slow(t)
	c, tooMuch := newToyCluster(t), strconv.Itoa(200<<20)
	node := c.smallNode()
	coordinator := c.coordinator("--worker-bytes", tooMuch)
	coordinator.exits(2)
	coordinator.find("fits on no node: .* has memory for 0 of 64 workers")

	coordinator = c.coordinator("--worker-bytes", tooMuch, "--min-nodes", "2")
	c.node()
	c.mustFinish(coordinator)
	c.mustFinish(c.coordinator("--min-nodes", "2")) // a smaller study has the small node again
	if node.Exited() {
		t.Error("the small node has gone")
	}
}

func TestWaitForNodesCanEnd(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	alone := c.coordinator("--min-nodes", "2", "--node-timeout", "200ms")
	alone.exits(1)
	alone.find("has waited 200ms for a node")

	few := c.coordinator("--min-nodes", "2", "--node-timeout", "200ms", "--workers", "1")
	c.mustFinish(few)
	few.find("WARN only 0 of 2 nodes have joined")
}

// gossiper is a member of the gossip that does no work.
func (c toyCluster) gossiper(listen, join string) *cluster.Cluster {
	c.t.Helper()
	member := must(cluster.Open(cluster.Config{Listen: listen, Join: join, Secret: must(cluster.ReadSecret(c.secret))(c.t)}))(c.t)
	c.t.Cleanup(member.Close)
	must(member.Gossip(cluster.Peer{}, func(cluster.Peer, bool) {}))(c.t)
	return member
}

func TestNodesOfMergedClustersKeepTheirCoordinators(t *testing.T) {
	t.Parallel()
	older, newer := newToyCluster(t), newToyCluster(t)
	newer.secret = older.secret
	first := older.coordinator()
	// One member of the older cluster knows another by the address that the newer then takes.
	leaver, bridge := older.gossiper(newer.address, older.address), older.gossiper("", newer.address)
	first.until("they have joined", func() bool { return leaver.Join() == nil })
	if err := bridge.Join(); err == nil || !strings.Contains(err.Error(), "is a node") {
		t.Errorf("joining a node gave %v", err)
	}
	leaver.Close()
	second := newer.coordinator()
	second.until("the bridge has joined", func() bool { return bridge.Join() == nil })
	first.until("the older coordinator knows the newer", func() bool {
		witness := older.gossiper("", older.address)
		defer witness.Close()
		return witness.Join() == nil && slices.ContainsFunc(witness.Peers(), func(p cluster.Peer) bool { return p.Name == bridge.Seed().Name })
	})

	older.node()
	older.mustFinish(first)
	if strings.Contains(second.Log(), "node joined") || strings.Contains(get(second.find(testbed.MetricsAddress), "/targets"), "node") {
		t.Error("the newer coordinator has taken the older one's node")
	}
}

func TestNodeWaitsForItsCoordinatorsName(t *testing.T) {
	slow(t)
	host, c := newNamespace(t, "names"), newToyCluster(t) // where a question to DNS goes nowhere
	hosts := writeFile(t, filepath.Join(t.TempDir(), "hosts"), nil)
	toy := toyCommand("--join", "head.invalid:7946", "--workers", "1", "--secret-file", c.secret)
	command := exec.Command("sh", append([]string{"-c", `mount --bind "$0" /etc/hosts && exec "$@"`, hosts}, toy.Args...)...)
	command.Env = toy.Env
	host.start(command).find("the name head.invalid does not resolve")

	writeFile(t, hosts, []byte("127.0.0.1 head.invalid\n"))
	c.mustFinish(host.start(toyCommand("--listen", "127.0.0.1:7946", "--secret-file", c.secret, "--out", t.TempDir(), "--tasks", strconv.Itoa(toyTasks))))
}

func scrape(t *testing.T, coordinator process) {
	t.Helper()
	request := must(http.NewRequest(http.MethodGet, "http://"+coordinator.find(testbed.MetricsAddress)+"/metrics", nil))(t)
	request.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", "5")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
}

func TestOnlyAFinishedRunWaitsForAScrape(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	interrupted := c.coordinator()
	scrape(t, interrupted)
	interrupted.Signal(syscall.SIGINT)
	if interrupted.exits(1); strings.Contains(interrupted.Log(), "waiting for Prometheus") {
		t.Error("Ctrl-C waited for a scrape")
	}

	finished := c.coordinator("--workers", "1", "--gate", c.gate, "--sleep", "1ms", "--light")
	scrape(t, finished)
	c.openGate()
	finished.find("waiting for Prometheus")
	if done := must(testbed.Metric(finished.find(testbed.MetricsAddress), "sboed_progress_ratio"))(t); done != 1 {
		t.Errorf("a finished run shows %g", done)
	}
	finished.Signal(syscall.SIGINT)
	finished.exits(0)
}
