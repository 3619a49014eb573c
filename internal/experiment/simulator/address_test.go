package simulator

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/netutil"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/umbridge"
)

// pause is how long these servers work or queue. Their studies allow a few for a call.
const (
	pause     = 100 * time.Millisecond
	fewPauses = "timeout = 0.5\nstep = 0.01"
)

// sleeper takes x₀ pauses where x₀ is above 5, and else one once it is busy.
func sleeper(busy *atomic.Bool, work sync.Locker) formula {
	return formula{2, []int{3}, umbridge.Support{}, func(x []float64) ([]float64, [][]float64) {
		if work != nil {
			work.Lock()
			defer work.Unlock()
		}
		if x[0] > 5 {
			time.Sleep(time.Duration(x[0]) * pause)
		} else if busy.Load() {
			time.Sleep(pause)
		}
		return []float64{x[0], x[1], 1}, nil
	}}
}

// newestFirst is a lock that is as unfair as can be.
type newestFirst struct {
	mutex   sync.Mutex
	held    bool
	waiting []chan struct{}
}

func (l *newestFirst) Lock() {
	turn := make(chan struct{})
	l.mutex.Lock()
	if l.held {
		l.waiting = append(l.waiting, turn)
	} else {
		close(turn)
	}
	l.held = true
	l.mutex.Unlock()
	<-turn
}

func (l *newestFirst) Unlock() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.held = len(l.waiting) > 0; l.held {
		close(l.waiting[len(l.waiting)-1])
		l.waiting = l.waiting[:len(l.waiting)-1]
	}
}

// nodeOf opens a definition as another process would.
func nodeOf(t *testing.T, url string, d experiment.Definition) experiment.Experiment {
	t.Helper()
	kind := NewKind(Flags{SimulatorURL: []string{url}})
	t.Cleanup(kind.Close)
	e, err := kind.Open(t.Context(), d.Encoded)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func defined(t *testing.T, url, text string) experiment.Definition {
	t.Helper()
	_, d, err := define(t, url, text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// solveTogether gives each x₀ a worker, on the nodes in turn, which solves there twice.
// No task may be void.
func solveTogether(t *testing.T, nodes []experiment.Experiment, firsts ...float64) (failures []error, timeouts int64) {
	t.Helper()
	failures = make([]error, len(firsts))
	var group sync.WaitGroup
	var count atomic.Int64
	for i, first := range firsts {
		group.Go(func() {
			errand := experiment.NewErrand(t.Context())
			for second := 0.0; second < 2 && failures[i] == nil; second++ {
				_, failures[i] = nodes[i%len(nodes)].(*simulator).borrow(errand).evaluate([]float64{first, second})
			}
			if err := errand.Finish(); err != nil {
				t.Errorf("the task of worker %d is void: %v", i, err)
			}
			count.Add(errand.Usage.GetSimulatorTimeouts())
		})
	}
	group.Wait()
	return failures, count.Load()
}

func TestALoadBalancerIsAskedOnce(t *testing.T) {
	t.Parallel()
	model, jobs := newServer(t, sleeper(new(atomic.Bool), nil)), map[string]time.Duration{"/ModelInfo": 4, "/InputSizes": 1, "/OutputSizes": 1}
	balancer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(jobs[r.URL.Path] * pause)
		model.Config.Handler.ServeHTTP(w, r)
	}))
	defer balancer.Close()
	node := nodeOf(t, balancer.URL, defined(t, balancer.URL, studyOf(2, fewPauses)))
	model.change(func() {
		model.fault = func(n int, _ http.ResponseWriter, _ *http.Request) bool {
			if n == 6 {
				panic(http.ErrAbortHandler)
			}
			return false
		}
	})
	failures, _ := solveTogether(t, []experiment.Experiment{node}, 0, 1, 2, 3)
	if calls := model.change(func() {}); errors.Join(failures...) != nil || calls["ModelInfo"] != 1 || calls["InputSizes"] != 1 || calls["OutputSizes"] != 1 {
		t.Errorf("four workers make the calls %v, and fail with %v", calls, failures)
	}
}

func TestAnAddressMayGetAnotherModel(t *testing.T) {
	server := newServer(t, linear(2, []int{3}, 0, both))
	node := nodeOf(t, server.URL, defined(t, server.URL, studyOf(2, "")))
	solveTogether(t, []experiment.Experiment{node}, 0)
	server.change(func() { server.model = linear(2, []int{6}, 0, both) })
	kind := NewKind(Flags{})
	later, err := kind.Open(t.Context(), defined(t, server.URL, studyOf(2, "")).Encoded)
	if err != nil {
		t.Fatal(err)
	}
	later.(*simulator).servers = node.(*simulator).servers
	if failures, _ := solveTogether(t, []experiment.Experiment{later}, 0); failures[0] != nil {
		t.Errorf("a node that knew the first model fails with %v", failures[0])
	}
}

func TestADescriptionHasALimit(t *testing.T) {
	t.Parallel()
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	if _, _, err := define(t, "http://"+silent.Addr().String(), studyOf(2, "timeout = 0.05")); !strings.Contains(fmt.Sprint(err), "describe its model within 300ms") {
		t.Errorf("a server that says nothing gives %v", err)
	}
}

func TestWaitingBehindOurOwnCallsIsNoFailure(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		work               sync.Locker
		connections, nodes int
	}{
		"in order":             {new(sync.Mutex), 99, 1},
		"newest first":         {new(newestFirst), 99, 1},
		"one connection":       {nil, 1, 1},
		"a node for each call": {new(sync.Mutex), 99, 8},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var busy atomic.Bool
			server := httptest.NewUnstartedServer(newServer(t, sleeper(&busy, c.work)).Config.Handler)
			server.Listener = netutil.LimitListener(server.Listener, c.connections)
			server.Start()
			t.Cleanup(server.Close)
			d, nodes := defined(t, server.URL, studyOf(2, fewPauses)), make([]experiment.Experiment, c.nodes)
			for i := range nodes {
				nodes[i] = nodeOf(t, server.URL, d)
			}
			busy.Store(true)
			if failures, timeouts := solveTogether(t, nodes, -3, -2, -1, 0, 1, 2, 3, 4); errors.Join(failures...) != nil || c.nodes == 1 && timeouts > 0 {
				t.Errorf("%d calls time out, and the parameters are blamed for %v", timeouts, failures)
			}
		})
	}
}

func TestOnlyTheSlowParameterIsBlamed(t *testing.T) {
	t.Parallel()
	for name, work := range map[string]sync.Locker{"one at a time": new(sync.Mutex), "all at once": nil} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := newServer(t, sleeper(new(atomic.Bool), work))
			node := nodeOf(t, server.URL, defined(t, server.URL, studyOf(2, fewPauses)))
			failures, _ := solveTogether(t, []experiment.Experiment{node}, 15, 0, 1, 2)
			if !errors.Is(failures[0], errTimeout) || errors.Join(failures[1:]...) != nil {
				t.Errorf("the first parameter is slow, and the failures are %v", failures)
			}
		})
	}
}

func TestAKindDefinesForSeveralCallersAtOnce(t *testing.T) {
	server := newServer(t, formula{2, []int{3}, both, decay})
	first, _, err := define(t, server.URL, studyOf(2, fmt.Sprintf("url = %q", server.URL)))
	if err != nil {
		t.Fatal(err)
	}
	once, kind := server.change(func() {}), NewKind(Flags{})
	defer kind.Close()
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if d, err := kind.Define(t.Context(), first.study.Study, experiment.Setup{Days: first.days}); err != nil || d.Fingerprint != first.definition.Fingerprint {
				t.Errorf("the fingerprint is %q, %v", d.Fingerprint, err)
			}
		})
	}
	group.Wait()
	if calls := server.change(func() {}); calls["Evaluate"] != once["Evaluate"] {
		t.Errorf("eight callers make the calls %v, and one %v", calls, once)
	}
}
