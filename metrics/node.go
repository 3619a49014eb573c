package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Node holds the metrics of one process's workers. It is safe for concurrent use.
type Node struct {
	registry                *prometheus.Registry
	work                    workMetrics
	failures                prometheus.Counter
	busy, waiting, attached prometheus.Gauge
}

// NewNode returns the metrics of a node process.
func NewNode(workers int) *Node { return newNode(newRegistry("node"), workers) }

func newNode(registry *prometheus.Registry, workers int) *Node {
	factory := promauto.With(registry)
	gauge := func(name, help string) prometheus.Gauge {
		return factory.NewGauge(prometheus.GaugeOpts{Name: "sboed_node_" + name, Help: help})
	}
	gauge("workers", "Sample actors in this process.").Set(float64(workers))
	return &Node{
		registry: registry,
		work:     newWorkMetrics(registry, "sboed_node_"),
		failures: factory.NewCounter(prometheus.CounterOpts{Name: "sboed_node_task_failures_total", Help: "Tasks that ended in an error or a panic here."}),
		busy:     gauge("busy_workers", "Sample actors that are computing."),
		waiting:  gauge("prefetched_tasks", "Tasks that wait here for a worker."),
		attached: gauge("attached", "1 while a coordinator answers this node, else 0."),
	}
}

// Finished counts a task that gave a result.
func (n *Node) Finished(w Work) { n.work.observe(w.sane()) }

// Failed counts a task that ended in an error.
func (n *Node) Failed() { n.failures.Inc() }

// SetLoad records how many tasks run and wait, and whether a coordinator answers.
func (n *Node) SetLoad(running, waiting int, attached bool) {
	n.busy.Set(float64(running))
	n.waiting.Set(float64(waiting))
	if attached {
		n.attached.Set(1)
	} else {
		n.attached.Set(0)
	}
}
