package metrics

import "github.com/prometheus/client_golang/prometheus"

// Calls are the requests that tasks made of a simulator.
type Calls struct {
	Count   int64   `json:"count"`
	Seconds float64 `json:"seconds"`
	// Those that failed, by cause.
	Timeouts    int64 `json:"timeouts"`
	Errors      int64 `json:"errors"`
	NotFinite   int64 `json:"not_finite"`
	Unreachable int64 `json:"unreachable"`
}

func (c *Calls) add(other Calls) {
	c.Count += other.Count
	c.Seconds += other.Seconds
	c.Timeouts += other.Timeouts
	c.Errors += other.Errors
	c.NotFinite += other.NotFinite
	c.Unreachable += other.Unreachable
}

type callMetrics struct {
	calls, seconds prometheus.Counter
	failures       *prometheus.CounterVec
}

func newCallMetrics(registry prometheus.Registerer, prefix string) callMetrics {
	options := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Name: prefix + "simulator_" + name, Help: help}
	}
	m := callMetrics{
		calls:    prometheus.NewCounter(options("calls_total", "Requests to simulators.")),
		seconds:  prometheus.NewCounter(options("seconds_total", "Worker time spent waiting for simulators.")),
		failures: prometheus.NewCounterVec(options("failures_total", "Requests to simulators that failed."), []string{"cause"}),
	}
	registry.MustRegister(m.calls, m.seconds, m.failures)
	return m
}

func (m callMetrics) count(c Calls) {
	m.calls.Add(float64(c.Count))
	m.seconds.Add(c.Seconds)
	m.failures.WithLabelValues("timeout").Add(float64(c.Timeouts))
	m.failures.WithLabelValues("error").Add(float64(c.Errors))
	m.failures.WithLabelValues("not_finite").Add(float64(c.NotFinite))
	m.failures.WithLabelValues("unreachable").Add(float64(c.Unreachable))
}
