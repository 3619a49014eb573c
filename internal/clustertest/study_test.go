//go:build unix

package clustertest

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/metrics"
)

const study = "testdata/study.toml"

var (
	programs = sync.OnceValues(func() (testbed.Programs, error) { return testbed.Build(scratch) })

	femPlan = []string{"plan", study, "--backend", "fem", "--json"}

	// loneFEMPlan is the output of one process with one worker.
	loneFEMPlan = sync.OnceValues(func() ([]byte, error) {
		built, err := programs()
		if err != nil {
			return nil, err
		}
		return exec.Command(built.Coordinator, append(slices.Clone(femPlan), "--workers", "1", "--out", filepath.Join(scratch, "lone"))...).Output()
	})
)

// realCluster starts the real programs with a shared address and secret.
type realCluster struct {
	t *testing.T
	testbed.Programs
	address, secret, out string
}

func newRealCluster(t *testing.T) realCluster {
	t.Helper()
	slow(t)
	return buildRealCluster(t)
}

func buildRealCluster(t *testing.T) realCluster {
	t.Helper()
	return realCluster{t, must(programs())(t), must(testbed.FreeAddress())(t), newSecret(t), t.TempDir()}
}

func (c realCluster) coordinator(command []string, flags ...string) process {
	c.t.Helper()
	common := []string{"--workers", "0", "--listen", c.address, "--secret-file", c.secret, "--out", c.out, "--metrics", "127.0.0.1:0"}
	return start(c.t, exec.Command(c.Coordinator, slices.Concat(command, common, flags)...))
}

// nodes start in empty directories, with no sight of the study.
func (c realCluster) nodes(count int) (nodes []process) {
	c.t.Helper()
	for range count {
		command := exec.Command(c.Node, "--join", c.address, "--secret-file", c.secret, "--workers", "1")
		command.Dir = c.t.TempDir()
		nodes = append(nodes, start(c.t, command))
	}
	return nodes
}

// findings returns a plan's numbers as they were printed, without its timings.
func findings(t *testing.T, output string) string {
	t.Helper()
	var plan struct {
		Best, Designs    json.RawMessage
		InformationGains int `json:"information_gains"`
	}
	if err := json.Unmarshal([]byte(output), &plan); err != nil || plan.InformationGains == 0 {
		t.Fatalf("not a plan (%v): %s", err, output)
	}
	return string(must(json.Marshal(plan))(t))
}

func mustMatchLonePlan(t *testing.T, coordinator process) {
	t.Helper()
	if got, want := findings(t, coordinator.exits(0)), findings(t, string(must(loneFEMPlan())(t))); got != want {
		t.Errorf("the cluster found\n%s\nand one process\n%s", got, want)
	}
}

// works waits until the coordinator has a result from node.
func works(coordinator, node process) {
	coordinator.t.Helper()
	coordinator.statusUntil("a node has worked", func(s metrics.Status) bool { return member(s, node).Tasks > 0 })
}

func signal(which syscall.Signal, nodes ...process) {
	for _, node := range nodes {
		node.Signal(which)
	}
}

func TestThreeNodesMatchOneProcess(t *testing.T) {
	c := newRealCluster(t)
	nodes := c.nodes(3)
	coordinator := c.coordinator(femPlan, "--min-nodes", "3")
	for _, node := range nodes {
		works(coordinator, node)
	}

	signal(syscall.SIGSTOP, nodes...) // so that the run outlasts what follows
	for _, where := range [][]string{{"--out", c.out}, {"--metrics", coordinator.find(testbed.MetricsAddress)}} {
		coordinator.until("status lists the nodes", func() bool {
			output := start(t, exec.Command(c.Coordinator, append([]string{"status"}, where...)...)).exits(0)
			return strings.Contains(output, nodes[2].find(testbed.NodeName))
		})
	}
	rival := start(t, exec.Command(c.Coordinator, append(slices.Clone(femPlan), "--out", c.out)...))
	rival.exits(2)
	rival.find("in use by another coordinator")
	signal(syscall.SIGCONT, nodes...)

	mustMatchLonePlan(t, coordinator)
}

func TestATreatedSubjectsFitForecastAndPlanMatchOneProcess(t *testing.T) {
	const dir = "../../testdata/treated/"
	c := newRealCluster(t)
	plan := []string{
		"plan", dir + "study.toml", "--scan", "20=" + dir + "scan_day20.npy", "--json",
		"--backend", "fem", "--estimator", "linear", "--samples", "4", "--draws", "64",
	}
	alone := start(t, exec.Command(c.Coordinator, append(slices.Clone(plan), "--workers", "1", "--out", t.TempDir())...)).exits(0)
	c.nodes(2)
	if shared := c.coordinator(plan, "--min-nodes", "2").exits(0); shared != alone || !strings.Contains(alone, `"forecast"`) || !strings.Contains(alone, `"sampler"`) {
		t.Errorf("the cluster found\n%s\nand one process\n%s", shared, alone)
	}
	// With no worker at all, every round of the chains must come from the journal.
	c.address = must(testbed.FreeAddress())(t)
	if resumed := c.coordinator(plan).exits(0); resumed != alone {
		t.Errorf("the journal gave\n%s\nand one process\n%s", resumed, alone)
	}
}

func TestKilledFrozenAndLateNodesChangeNothing(t *testing.T) {
	c := newRealCluster(t)
	nodes := c.nodes(3)
	killed, frozen, steady := nodes[0], nodes[1], nodes[2]
	coordinator := c.coordinator(femPlan, "--min-nodes", "3")
	for _, node := range nodes {
		works(coordinator, node)
	}
	killed.Kill()
	signal(syscall.SIGSTOP, frozen, steady) // steady only waits, or it would end the run
	coordinator.statusUntil("all three are given up", func(s metrics.Status) bool { return len(s.Nodes) == 0 && s.Queue.Retries.Lost >= 3 })

	late := c.nodes(1)[0]
	works(coordinator, late)
	late.Signal(syscall.SIGSTOP)
	frozen.Signal(syscall.SIGCONT)
	works(coordinator, frozen)
	signal(syscall.SIGCONT, late, steady)

	mustMatchLonePlan(t, coordinator)
}

func TestKilledCoordinatorResumesWithItsNodes(t *testing.T) {
	c := newRealCluster(t)
	nodes := c.nodes(3)
	first := c.coordinator(femPlan)
	before := first.statusUntil("some work is done", func(s metrics.Status) bool { return len(s.Progress) > 0 && s.Progress[0].Done >= 8 })
	signal(syscall.SIGSTOP, nodes...)
	first.statusUntil("that work is old", func(s metrics.Status) bool { return s.Updated.Sub(before.Updated).Seconds() > 2 })
	first.Kill()

	second := c.coordinator(femPlan)
	second.statusUntil("the journal has given it back", func(s metrics.Status) bool {
		return len(s.Progress) > 0 && s.Progress[0].Done >= before.Progress[0].Done && len(s.Work) == 0
	})
	signal(syscall.SIGCONT, nodes...)
	mustMatchLonePlan(t, second)
	for _, node := range nodes {
		if node.Exited() {
			t.Error("a node did not stay up")
		}
	}
}

func TestTrainingSpreadsAndResumesFromItsCheckpoint(t *testing.T) {
	c := newRealCluster(t)
	train, nodes := []string{"train", study}, c.nodes(2)
	first := c.coordinator(train, "--min-nodes", "2")
	first.statusUntil("training has begun", func(s metrics.Status) bool { return s.TrainingLoss != nil })
	signal(syscall.SIGKILL, nodes...) // so the second run must find every task in the journal
	first.Signal(syscall.SIGSTOP)
	time.Sleep(5 * time.Second) // until a checkpoint is due
	first.Signal(syscall.SIGCONT)
	first.until("there is a checkpoint", func() bool {
		return len(must(os.ReadDir(filepath.Join(c.out, "journal", "checkpoints")))(t)) > 0
	})
	first.Kill()

	second, lone := c.coordinator(train), t.TempDir()
	second.exits(0)
	second.find("resuming training")
	start(t, exec.Command(c.Coordinator, "train", study, "--workers", "1", "--out", lone)).exits(0)
	model := func(out string) []byte { return must(os.ReadFile(filepath.Join(out, "model.safetensors")))(t) }
	if !bytes.Equal(model(c.out), model(lone)) {
		t.Error("the model differs from that of one uninterrupted process")
	}
}

func TestThirtyTwoNodesFinishARun(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	c := buildRealCluster(t) // not beside other tests, which it would starve
	coordinator := c.coordinator(femPlan, "--min-nodes", "32")
	c.nodes(32)
	mustMatchLonePlan(t, coordinator)
}

func TestProgressionHasTheSameDigitsOnACluster(t *testing.T) {
	c := newRealCluster(t)
	watched := filepath.Join(t.TempDir(), "study.toml")
	text := strings.ReplaceAll(string(must(os.ReadFile(study))(t)), "../../..", must(filepath.Abs("../.."))(t))
	text += "\n[progression]\nquantity = \"size\"\nincrease = 1\nrisk = 0.3\n"
	if err := os.WriteFile(watched, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	c.nodes(2)
	plan := []string{"plan", watched, "--backend", "exact", "--criterion", "delay", "--samples", "4", "--json"}
	got := c.coordinator(plan, "--min-nodes", "2").exits(0)
	want := start(t, exec.Command(c.Coordinator, append(plan, "--workers", "1", "--out", t.TempDir())...)).exits(0)
	if got != want || !strings.Contains(got, `"expected_delay"`) {
		t.Errorf("the cluster found\n%s\nand one process\n%s", got, want)
	}
}
