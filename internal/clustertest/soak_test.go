//go:build unix

package clustertest

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sboed/sboed/internal/testbed"
)

var (
	soakFaults = flag.Int("faults", 24, "how many faults TestSoak deals")
	soakSeed   = flag.Uint64("seed", 1, "the seed of TestSoak's faults")
)

// soak deals faults to one run after another. Its first node is never killed,
// so that whatever it leaks adds up.
type soak struct {
	toyCluster
	random *rand.Rand
	dealt  map[string]int

	nodes       []process
	coordinator process
	study       toyStudy
	out         string
}

func (s *soak) startNode() process {
	return s.node("--workers", "2", "--sleep", "20ms", "--collect")
}

func (s *soak) startCoordinator() {
	s.coordinator = s.toyCluster.coordinator("--out", s.out, "--workers", "0", "--light",
		"--name", s.study.Name, "--tasks", strconv.Itoa(s.study.Tasks), "--batches", strconv.Itoa(s.study.Batches))
}

// freeze mostly ends before anyone notices, and sometimes after all have.
func (s *soak) freeze(p process) {
	pause := time.Duration(s.random.IntN(500)) * time.Millisecond
	if s.random.IntN(20) == 0 {
		pause += 12 * time.Second
	}
	p.Signal(syscall.SIGSTOP)
	time.AfterFunc(pause, func() { p.Signal(syscall.SIGCONT) })
}

func (s *soak) damageJournal() {
	path, choice := filepath.Join(s.out, "journal", "results.db"), s.random.Float64()
	others, _ := filepath.Glob(filepath.Join(s.out, "journal", "results", "*"))
	if others = append(others, filepath.Join(s.out, "journal", "owner")); choice < 0.5 {
		path = others[int(2*choice*float64(len(others)))]
	}
	kind, place := s.random.IntN(4), s.random.Float64()
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return // the coordinator has yet to make it
	}
	defer file.Close()
	at, one := int64(place*float64(must(file.Stat())(s.t).Size())), make([]byte, 1)
	switch kind {
	case 0:
		_, _ = file.ReadAt(one, at)
		_, _ = file.WriteAt([]byte{one[0] ^ 1<<(at%8)}, at)
	case 1:
		_, _ = file.WriteAt(make([]byte, 4096), at&^4095)
	case 2:
		_ = file.Truncate(at)
	default:
		_ = os.Remove(path)
	}
}

func (s *soak) deal() {
	var fault string
	switch draw := s.random.IntN(10); draw {
	case 0, 1:
		victim := 1 + s.random.IntN(len(s.nodes)-1)
		s.nodes[victim].Kill()
		fault, s.nodes[victim] = "killed node", s.startNode()
	case 2, 3:
		fault = "frozen node"
		s.freeze(s.nodes[s.random.IntN(len(s.nodes))])
	case 4:
		fault = "frozen coordinator"
		s.freeze(s.coordinator)
	case 5, 6:
		fault = "journal damaged in mid-run"
		s.damageJournal()
	default:
		s.coordinator.Kill()
		if fault = "restarted coordinator"; draw == 9 {
			fault = "restart on a damaged journal"
			s.damageJournal()
		}
		s.startCoordinator()
	}
	s.dealt[fault]++
}

// letWork waits for a few results, so that faults meet work under way.
func (s *soak) letWork() {
	wanted, first := int64(1+s.random.IntN(12)), int64(-1)
	address, _ := s.coordinator.Find(s.coordinator.deadline(), testbed.MetricsAddress)
	_ = s.coordinator.Until(s.coordinator.deadline(), func() bool {
		time.Sleep(20 * time.Millisecond)
		status, err := testbed.Status(address)
		if err != nil || len(status.Work) == 0 {
			return false
		}
		if first < 0 {
			first = status.Work[0].InformationGains
		}
		return status.Work[0].InformationGains >= first+wanted
	})
}

// run deals at most so many faults to a new study, and returns how many it dealt.
func (s *soak) run(name string, most int) (dealt int) {
	s.study, s.out = toyStudy{Tasks: 25, Batches: 4, Name: name, Light: true}, s.t.TempDir()
	defer os.RemoveAll(s.out)
	s.startCoordinator()
	for s.letWork(); dealt < most && !s.coordinator.Exited(); s.letWork() {
		s.deal()
		dealt++
	}
	if got := s.coordinator.exits(0); got != s.study.digest() {
		s.t.Fatalf("run %s: digest %s, want %s", name, got, s.study.digest())
	}
	return dealt
}

// footprint is of the first node.
func (s *soak) footprint() (goroutines, heap float64) {
	s.nodes[0].Signal(syscall.SIGCONT)
	address := s.nodes[0].find(testbed.MetricsAddress)
	return must(testbed.Metric(address, "go_goroutines"))(s.t), must(testbed.Metric(address, "go_memstats_heap_alloc_bytes"))(s.t)
}

// settled is the least footprint over some seconds, which leaves out passing
// connections and garbage.
func (s *soak) settled(until func(goroutines, heap float64) bool, wait time.Duration) (goroutines, heap float64) {
	goroutines, heap = math.Inf(1), math.Inf(1)
	for start := time.Now(); time.Since(start) < wait && !until(goroutines, heap); time.Sleep(100 * time.Millisecond) {
		g, h := s.footprint()
		goroutines, heap = min(goroutines, g), min(heap, h)
	}
	return goroutines, heap
}

func TestSoak(t *testing.T) {
	slow(t)
	s := &soak{toyCluster: newToyCluster(t), random: rand.New(rand.NewPCG(*soakSeed, 0)), dealt: map[string]int{}}
	for range 6 { // enough for some to fetch from others
		s.nodes = append(s.nodes, s.startNode())
	}
	s.run("first", 0)
	s.run("second", 0)
	goroutines, heap := s.settled(func(_, _ float64) bool { return false }, 2*time.Second)

	runs := 0
	for dealt := 0; dealt < *soakFaults; runs++ {
		dealt += s.run(strconv.Itoa(runs), *soakFaults-dealt)
	}
	// The margins are for connections to nodes that fetch from this one, and for garbage.
	hasNotGrown := func(g, h float64) bool { return g <= goroutines+10 && h <= heap+512<<10 }
	lastGoroutines, lastHeap := s.settled(hasNotGrown, patience)
	t.Logf("%d runs with %v; goroutines %.0f to %.0f, heap %.2f to %.2f MB", runs, s.dealt, goroutines, lastGoroutines, heap/1e6, lastHeap/1e6)
	if !hasNotGrown(lastGoroutines, lastHeap) {
		t.Error("the node that was never killed has grown")
	}
	if at := slices.IndexFunc(s.nodes, func(p process) bool { return p.Exited() || strings.Contains(p.Log(), "panic") }); at >= 0 {
		t.Errorf("node %d has failed", at)
	}
}
