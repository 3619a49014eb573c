package metrics

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sboed/sboed/internal/progress"
	"github.com/sboed/sboed/internal/version"
)

const rateWindow = 10 * time.Second

// Coordinator holds the metrics of a whole run. It is safe for concurrent use.
type Coordinator struct {
	registry   *prometheus.Registry
	work       workMetrics
	comparison comparisonMetrics
	now        func() time.Time

	mu       sync.Mutex
	status   Status           // the fields that are set, not derived
	totals   map[string]*Work // of this process's tasks
	gainCost map[string]Work  // of tasks with gains, journalled ones included
	// activeSeconds is the time with tasks out, and workerSeconds its integral over workers.
	activeSeconds, workerSeconds float64
	history                      []gainCount // over the last rateWindow
	// interrupted ends the wait for a last scrape.
	interrupted <-chan struct{}
}

type gainCount struct {
	at    time.Time
	gains int64
}

// NewCoordinator returns the metrics of a run that starts now.
func NewCoordinator() *Coordinator {
	c := &Coordinator{registry: newRegistry("coordinator"), now: time.Now, totals: map[string]*Work{}, gainCost: map[string]Work{}}
	c.status = Status{FormatVersion: statusVersion, Version: version.String(), Started: c.now(), Nodes: []Member{}}
	c.work, c.comparison = newWorkMetrics(c.registry, "sboed_"), newComparisonMetrics(c.registry)
	c.registry.MustRegister(statusCollector(c.Status))
	return c
}

// Local adds the metrics of the coordinator's own workers. Call it at most once.
func (c *Coordinator) Local(workers int) *Node { return newNode(c.registry, workers) }

// Finished counts a task's first result.
func (c *Coordinator) Finished(w Work) {
	w = w.sane()
	c.work.observe(w)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.totals[w.Backend] == nil {
		c.totals[w.Backend] = &Work{Backend: w.Backend}
	}
	c.totals[w.Backend].add(w)
	c.addGainCost(w)
}

// Resumed counts a result that was read from the journal.
func (c *Coordinator) Resumed(w Work) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.ResumedTasks++
	c.addGainCost(w.sane())
}

func (c *Coordinator) addGainCost(w Work) {
	if w.InformationGains > 0 {
		cost := c.gainCost[w.Backend]
		cost.add(w)
		c.gainCost[w.Backend] = cost
	}
}

// Duplicate counts a result that came after its task had ended.
func (c *Coordinator) Duplicate() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.DuplicateResults++
}

// SetBestCEIG records the best cEIG of the latest stage, in nats.
func (c *Coordinator) SetBestCEIG(nats float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.BestCEIG = known(nats)
}

// SetChains records the state of the chains after their latest round.
func (c *Coordinator) SetChains(chains Chains) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.Chains = &chains
}

// SetTrainingLoss records the losses of the latest epoch. NaN stands for unknown.
func (c *Coordinator) SetTrainingLoss(training, validation float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status.TrainingLoss, c.status.ValidationLoss = known(training), known(validation)
}

// SetQueue records the queue and the nodes. Rates and speed-ups rest on its
// being called several times a second.
func (c *Coordinator) SetQueue(queue Queue, nodes []Member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	if len(c.history) > 0 && queue.Leased > 0 {
		elapsed := now.Sub(c.history[len(c.history)-1].at).Seconds()
		c.activeSeconds += elapsed
		c.workerSeconds += elapsed * float64(countWorkers(nodes))
	}
	c.history = append(c.history, gainCount{now, c.total().InformationGains})
	for now.Sub(c.history[0].at) > rateWindow {
		c.history = c.history[1:]
	}
	c.status.Queue, c.status.Nodes = queue, nodes
}

// Conclude records that the run is over, and whether it is complete. Closing a
// server then waits for a last scrape only while ctx lasts.
func (c *Coordinator) Conclude(ctx context.Context, complete bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.interrupted, c.status.Complete = ctx.Done(), complete
	c.status.Queue.Waiting, c.status.Queue.Leased = 0, 0
}

func (c *Coordinator) interruption() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.interrupted
}

// Status returns the present state of the run.
func (c *Coordinator) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.status
	s.Updated, s.Progress, s.Work = c.now(), openProgress(), []Work{}
	for _, backend := range slices.Sorted(maps.Keys(c.totals)) {
		s.Work = append(s.Work, *c.totals[backend])
	}
	if len(c.history) > 1 {
		first, last := c.history[0], c.history[len(c.history)-1]
		s.GainsPerSecond = float64(last.gains-first.gains) / max(last.at.Sub(first.at).Seconds(), 1e-9)
	}
	if busy := c.total().TaskSeconds; busy > 0 {
		s.ParallelSpeedup, s.ParallelEfficiency = known(busy/c.activeSeconds), known(busy/c.workerSeconds)
	}
	exact := c.gainCost[fem]
	exact.add(c.gainCost[simulator])
	s.SurrogateSpeedup = known(exact.secondsPerGain() / c.gainCost[lano].secondsPerGain())
	return s
}

func (c *Coordinator) total() (sum Work) {
	for _, w := range c.totals {
		sum.add(*w)
	}
	return sum
}

func (w Work) secondsPerGain() float64 { return w.TaskSeconds / float64(w.InformationGains) }

func openProgress() []Progress {
	open := []Progress{}
	for _, bar := range progress.Open() {
		p := Progress{Label: bar.Label, Done: bar.Done, Total: bar.Total}
		if bar.Remaining >= 0 {
			p.RemainingSeconds = known(bar.Remaining.Seconds())
		}
		open = append(open, p)
	}
	return open
}

func countWorkers(nodes []Member) (workers int) {
	for _, node := range nodes {
		workers += node.Workers
	}
	return workers
}

// known returns nil for what is not a finite number, such as 0/0.
func known(x float64) *float64 {
	if !isFinite(x) {
		return nil
	}
	return &x
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
