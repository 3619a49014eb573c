package metrics

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"
)

func TestSpeedups(t *testing.T) {
	c, now := NewCoordinator(), time.Now()
	c.now = func() time.Time { return now }
	pass := func(d time.Duration, leased int) {
		now = now.Add(d)
		c.SetQueue(Queue{Leased: leased}, []Member{{Workers: 1}, {Workers: 3}})
	}
	pass(0, 0)
	if s := c.Status(); s.ParallelSpeedup != nil || s.SurrogateSpeedup != nil {
		t.Errorf("figures before any work: %+v", s)
	}
	pass(3*time.Second, 0) // idle time does not count against the workers
	c.Finished(Work{Backend: "lano", InformationGains: 100, TaskSeconds: 4})
	c.Finished(Work{Backend: "lano", TaskSeconds: 2})
	c.Resumed(Work{Backend: "fem", InformationGains: 2, TaskSeconds: 10})
	pass(2*time.Second, 4)

	s := c.Status()
	for name, figure := range map[string][2]float64{
		"parallel speed-up": {*s.ParallelSpeedup, 6.0 / 2}, "efficiency": {*s.ParallelEfficiency, 6.0 / 8},
		"LANO over FEM": {*s.SurrogateSpeedup, 5 / 0.04}, "gains per second": {s.GainsPerSecond, 100.0 / 5},
	} {
		if math.Abs(figure[0]-figure[1]) > 1e-9 {
			t.Errorf("%s = %g, want %g", name, figure[0], figure[1])
		}
	}
}

func TestOddUsageLeavesMetricsBoundedAndValid(t *testing.T) {
	c := NewCoordinator()
	c.Local(2)
	for i := range 50 {
		c.Finished(Work{Backend: "\xff" + strconv.Itoa(i), InformationGains: -1, MAPSeconds: -1, TaskSeconds: math.NaN()})
	}
	c.SetBestCEIG(math.Inf(1))
	c.Finished(Work{SimulatorCalls: Calls{Count: -1, Seconds: math.Inf(1), Timeouts: -1}})
	c.SetComparison(Comparison{Exact: SolveSeconds{Backend: "\xff", MAP: 1}, NatsLost: math.NaN()})
	if series := testutil.CollectAndCount(c.work.gains); series != 4 {
		t.Errorf("%d series of gains, want fem, lano, simulator and other", series)
	}
	if problems, err := testutil.GatherAndLint(c.registry); err != nil || len(problems) > 0 {
		t.Errorf("lint: %v, %v", problems, err)
	}
	if err := c.WriteStatus(t.TempDir()); err != nil {
		t.Error(err)
	}
}

func TestComparison(t *testing.T) {
	c := NewCoordinator()
	c.SetQueue(Queue{}, []Member{{Workers: 1}, {Workers: 3}})
	c.SetComparison(Comparison{
		Exact:     SolveSeconds{Backend: "fem", MAP: 1.5, InformationGain: 2},
		Surrogate: SolveSeconds{Backend: "lano", MAP: 0.25, InformationGain: 0.5},
		GainError: 0.03,
	})
	m := c.comparison
	for want, got := range map[float64]prometheus.Gauge{
		2: m.throughput.WithLabelValues("fem"), 8: m.throughput.WithLabelValues("lano"), 1.5: m.seconds.WithLabelValues("fem", "map"),
		6: m.speedup.WithLabelValues("map"), 4: m.speedup.WithLabelValues("information_gain"), 0.03: m.errors.WithLabelValues("information_gain"),
	} {
		if value := testutil.ToFloat64(got); value != want {
			t.Errorf("%v = %g, want %g", got.Desc(), value, want)
		}
	}
	if series := testutil.CollectAndCount(m.speedup); series != 2 {
		t.Errorf("%d speed-ups, want none for the phases that were not timed", series)
	}
}

func TestOnlyACompleteRunShowsAsComplete(t *testing.T) {
	for complete, want := range map[bool]string{false: "", true: `
# HELP sboed_progress_ratio Finished share of the work under way.
# TYPE sboed_progress_ratio gauge
sboed_progress_ratio 1
# HELP sboed_remaining_seconds Estimated time to the end of the work under way.
# TYPE sboed_remaining_seconds gauge
sboed_remaining_seconds 0
`} {
		c := NewCoordinator()
		c.Conclude(t.Context(), complete)
		if err := testutil.GatherAndCompare(c.registry, strings.NewReader(want), "sboed_progress_ratio", "sboed_remaining_seconds"); err != nil {
			t.Error(err)
		}
	}
}

func TestReadStatus(t *testing.T) {
	file, err := os.Open("testdata/status_v1.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if s, err := ReadStatus(file); err != nil || len(s.Nodes) != 2 || s.Queue.Retries.Lost != 1 || s.TrainingLoss != nil {
		t.Errorf("format 1: %+v, %v", s, err)
	}
	for text, cause := range map[string]string{`{"format_version":2,"nodes":3}`: "upgrade", `{}`: "not a coordinator", `<html>`: "not a coordinator"} {
		if _, err := ReadStatus(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
}
