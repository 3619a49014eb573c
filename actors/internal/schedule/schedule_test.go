package schedule

import (
	"flag"
	"maps"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line, parsed later, can override it
	m.Run()
}

var single = Offer{Workers: 1, Credits: 1}

// withJobs returns a scheduler with jobs 1 to count, and nodes of one worker.
func withJobs(count int, nodes ...string) *Scheduler[int] {
	s, group := New[int](), &Group{}
	for i := range count {
		s.Add(group, i)
	}
	for _, name := range nodes {
		s.Heartbeat(name, single, nil, 0)
	}
	return s
}

func expect(t *testing.T, got []Lease, want ...Lease) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("leases = %v, want %v", got, want)
	}
}

func TestEveryWorkerIsBusyBeforeAnyPrefetches(t *testing.T) {
	s := withJobs(4)
	s.Heartbeat("small", Offer{Workers: 1, Credits: 9}, nil, 0)
	s.Heartbeat("large", Offer{Workers: 3, Credits: 9}, nil, 0)
	expect(t, s.Assign(0), Lease{"small", 1}, Lease{"large", 2}, Lease{"large", 3}, Lease{"large", 4})
}

func TestLoneJobGoesBeforeALargeGroup(t *testing.T) {
	s, large := withJobs(0, "a"), &Group{Size: 2}
	s.Add(large, 0)
	s.Add(large, 1)
	s.Add(&Group{Size: 1}, 2)
	expect(t, s.Assign(0), Lease{"a", 3})
}

func TestLeaseLastsWhileHeartbeatsNameIt(t *testing.T) {
	s := withJobs(2, "a")
	expect(t, s.Assign(0), Lease{"a", 1})
	s.Heartbeat("a", single, []uint64{1}, time.Hour)
	s.Expire(time.Hour)
	expect(t, s.Assign(time.Hour))

	later := time.Hour + transitTime + 1
	s.Heartbeat("a", single, nil, later) // its outcome was lost
	s.Expire(later)
	expect(t, s.Assign(later), Lease{"a", 1})
}

func TestSilentNodeGetsNoWorkAndExpires(t *testing.T) {
	s := withJobs(1, "a")
	expect(t, s.Assign(quietTime+1))
	if silent := s.Expire(leaseTime + 1); !slices.Equal(silent, []string{"a"}) {
		t.Errorf("silent nodes = %v", silent)
	}
}

func TestThawedNodeKeepsWhatIsStillWanted(t *testing.T) {
	s := withJobs(2)
	s.Heartbeat("a", Offer{2, 2}, nil, 0)
	s.Assign(0)
	s.Remove("a")
	s.Heartbeat("b", single, nil, 0)
	expect(t, s.Assign(0), Lease{"b", 1})
	s.Finish(Lease{"b", 1}, 0)
	expect(t, s.Heartbeat("a", Offer{2, 2}, []uint64{1, 2}, 0), Lease{"a", 1})
	expect(t, s.Assign(0))
}

func TestSlowJobGetsABackupAndTheFirstResultWins(t *testing.T) {
	s := withJobs(2, "slow", "fast")
	s.Assign(0)
	s.Finish(Lease{"fast", 2}, time.Second)
	expect(t, s.Backups(2*time.Second))
	expect(t, s.Backups(3*time.Second), Lease{"fast", 1})
	_, copies := s.Finish(Lease{"fast", 1}, time.Second)
	expect(t, copies, Lease{"slow", 1})
	if job, _ := s.Finish(Lease{"slow", 1}, 0); job != nil {
		t.Error("a duplicate was accepted")
	}
}

func TestFailedJobWaitsForAnotherNode(t *testing.T) {
	s := withJobs(2, "broken", "sound")
	s.Assign(0)
	s.Fail(Lease{"broken", 1})
	expect(t, s.Assign(0))
	s.Finish(Lease{"sound", 2}, 0)
	expect(t, s.Assign(0), Lease{"sound", 1})
}

func TestJobThatKillsItsNodesIsGivenUp(t *testing.T) {
	s := withJobs(1)
	lose := func(name string) int {
		s.Heartbeat(name, single, nil, 0)
		expect(t, s.Assign(0), Lease{name, 1})
		return len(s.Remove(name))
	}
	for range 2 * MaxLosses {
		if lose("flapping") != 0 {
			t.Fatal("one node's losses counted more than once")
		}
	}
	for losses := 2; losses <= MaxLosses; losses++ {
		if givenUp := lose(strconv.Itoa(losses)) == 1; givenUp != (losses == MaxLosses) {
			t.Fatalf("given up after %d losses: %v", losses, givenUp)
		}
	}
}

// world is a scheduler with nodes that fail, and a network that loses messages.
type world struct {
	*Scheduler[int]
	now   time.Duration
	held  map[string]map[uint64]bool
	ended map[uint64]int
}

func (w *world) end(jobs ...*Job[int]) {
	for _, job := range jobs {
		if job != nil {
			w.ended[job.ID]++
		}
	}
}

func (w *world) beat(name string) {
	w.Heartbeat(name, Offer{1, 2}, slices.Sorted(maps.Keys(w.held[name])), w.now)
}

func (w *world) tick(elapsed time.Duration, arrives bool) {
	w.now += elapsed
	for _, name := range w.Expire(w.now) {
		w.end(w.Remove(name)...)
	}
	for _, l := range append(w.Assign(w.now), w.Backups(w.now)...) {
		if arrives {
			w.held[l.Node][l.Job] = true
		}
	}
}

func (w *world) answer(name, how string) {
	for _, id := range slices.Sorted(maps.Keys(w.held[name])) {
		delete(w.held[name], id)
		switch l := (Lease{name, id}); how {
		case "finish":
			job, _ := w.Finish(l, time.Second)
			w.end(job)
		case "fail":
			w.end(w.Fail(l))
		case "return":
			w.Return(l)
		}
	}
}

func TestEveryJobEndsExactlyOnce(t *testing.T) {
	const jobs = 12
	names := []string{"a", "b", "c"}
	rapid.Check(t, func(t *rapid.T) {
		w := &world{Scheduler: withJobs(jobs), held: map[string]map[uint64]bool{"a": {}, "b": {}, "c": {}}, ended: map[uint64]int{}}
		name, how := rapid.SampledFrom(names), rapid.SampledFrom([]string{"finish", "fail", "return", "lose"})
		t.Repeat(map[string]func(*rapid.T){
			"beat":   func(t *rapid.T) { w.beat(name.Draw(t, "node")) },
			"answer": func(t *rapid.T) { w.answer(name.Draw(t, "node"), how.Draw(t, "how")) },
			"remove": func(t *rapid.T) { w.end(w.Remove(name.Draw(t, "node"))...) },
			"tick": func(t *rapid.T) {
				w.tick(time.Duration(rapid.IntRange(0, 6).Draw(t, "seconds"))*time.Second, rapid.Bool().Draw(t, "arrives"))
			},
		})
		for range 3 * jobs { // then one node recovers
			w.beat("a")
			w.tick(time.Second, true)
			w.answer("a", "finish")
		}
		for id := uint64(1); id <= jobs; id++ {
			if w.ended[id] != 1 {
				t.Fatalf("job %d ended %d times", id, w.ended[id])
			}
		}
	})
}
