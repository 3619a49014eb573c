// Package metrics counts what a coordinator and its nodes do, and serves it to
// Prometheus and to the status command.
//
// A coordinator's sboed_* metrics cover the whole run, each task once. Every
// process with workers also has sboed_node_* metrics for what it computed
// itself, backup copies included. No label grows with the size of a study.
package metrics

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/sboed/sboed/internal/version"
)

const (
	fem          = "fem"
	lano         = "lano"
	simulator    = "simulator"
	otherBackend = "other"
)

var backends = []string{fem, lano, simulator}

// Work is what one task, or a sum of tasks, cost.
type Work struct {
	Backend          string  `json:"backend"`
	InformationGains int64   `json:"information_gains"`
	FailedSolves     int64   `json:"failed_solves"`
	NewtonIterations int64   `json:"newton_iterations"`
	CGIterations     int64   `json:"cg_iterations"`
	ForwardSeconds   float64 `json:"forward_seconds"`
	MAPSeconds       float64 `json:"map_seconds"`
	EigenpairSeconds float64 `json:"eigenpair_seconds"`
	GainSeconds      float64 `json:"gain_seconds"`
	TaskSeconds      float64 `json:"task_seconds"`
	SimulatorCalls   Calls   `json:"simulator_calls,omitzero"`

	SamplerGradients   int64   `json:"sampler_gradients,omitempty"`
	SamplerDivergences int64   `json:"sampler_divergences,omitempty"`
	SamplerSeconds     float64 `json:"sampler_seconds,omitempty"`
}

// sane bounds the label, and zeroes what no counter or JSON number can take.
// Work comes from other processes.
func (w Work) sane() Work {
	w.Backend = boundedBackend(w.Backend)
	calls := &w.SimulatorCalls
	for _, count := range []*int64{
		&w.InformationGains, &w.FailedSolves, &w.NewtonIterations, &w.CGIterations, &w.SamplerGradients, &w.SamplerDivergences,
		&calls.Count, &calls.Timeouts, &calls.Errors, &calls.NotFinite, &calls.Unreachable,
	} {
		*count = max(*count, 0)
	}
	for _, seconds := range []*float64{&w.ForwardSeconds, &w.MAPSeconds, &w.EigenpairSeconds, &w.GainSeconds, &w.SamplerSeconds, &w.TaskSeconds, &calls.Seconds} {
		if !isFinite(*seconds) || *seconds < 0 {
			*seconds = 0
		}
	}
	return w
}

func boundedBackend(name string) string {
	if slices.Contains(backends, name) {
		return name
	}
	return otherBackend
}

func (w *Work) add(other Work) {
	w.InformationGains += other.InformationGains
	w.FailedSolves += other.FailedSolves
	w.NewtonIterations += other.NewtonIterations
	w.CGIterations += other.CGIterations
	w.ForwardSeconds += other.ForwardSeconds
	w.MAPSeconds += other.MAPSeconds
	w.EigenpairSeconds += other.EigenpairSeconds
	w.GainSeconds += other.GainSeconds
	w.TaskSeconds += other.TaskSeconds
	w.SamplerGradients += other.SamplerGradients
	w.SamplerDivergences += other.SamplerDivergences
	w.SamplerSeconds += other.SamplerSeconds
	w.SimulatorCalls.add(other.SimulatorCalls)
}

// workMetrics is the set of metrics that Work feeds, under one prefix.
type workMetrics struct {
	gains, failedSolves, iterations, phases *prometheus.CounterVec
	gradients, divergences                  *prometheus.CounterVec
	durations                               *prometheus.HistogramVec
	calls                                   callMetrics
}

func newWorkMetrics(registry prometheus.Registerer, prefix string) workMetrics {
	factory := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: prefix + name, Help: help}, append([]string{"backend"}, labels...))
	}
	m := workMetrics{
		gains:        counter("information_gains_total", "Information gains evaluated."),
		failedSolves: counter("failed_solves_total", "Solves that did not converge."),
		iterations:   counter("solver_iterations_total", "Iterations of the Newton and CG solvers.", "solver"),
		phases:       counter("phase_seconds_total", "Worker time in forward solves, MAP points, eigenpairs, gains and sampling.", "phase"),
		gradients:    counter("sampler_gradients_total", "Gradients that teams of chains took, each of all their chains together."),
		divergences:  counter("sampler_divergences_total", "Trajectories of chains that diverged, warm-up included."),
		durations: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: prefix + "task_duration_seconds", Help: "Wall time of finished tasks.",
			Buckets: prometheus.ExponentialBuckets(0.001, 3, 13),
		}, []string{"backend"}),
		calls: newCallMetrics(registry, prefix),
	}
	// Counters that exist from the start give rates from the first task on.
	for _, backend := range backends {
		m.count(Work{Backend: backend})
		m.durations.WithLabelValues(backend)
	}
	return m
}

func (m workMetrics) observe(w Work) {
	m.count(w)
	m.durations.WithLabelValues(w.Backend).Observe(w.TaskSeconds)
}

func (m workMetrics) count(w Work) {
	m.gains.WithLabelValues(w.Backend).Add(float64(w.InformationGains))
	m.failedSolves.WithLabelValues(w.Backend).Add(float64(w.FailedSolves))
	m.iterations.WithLabelValues(w.Backend, "newton").Add(float64(w.NewtonIterations))
	m.iterations.WithLabelValues(w.Backend, "cg").Add(float64(w.CGIterations))
	m.phases.WithLabelValues(w.Backend, "forward").Add(w.ForwardSeconds)
	m.phases.WithLabelValues(w.Backend, "map").Add(w.MAPSeconds)
	m.phases.WithLabelValues(w.Backend, "eigenpairs").Add(w.EigenpairSeconds)
	m.phases.WithLabelValues(w.Backend, "gain").Add(w.GainSeconds)
	m.phases.WithLabelValues(w.Backend, "sampling").Add(w.SamplerSeconds)
	m.gradients.WithLabelValues(w.Backend).Add(float64(w.SamplerGradients))
	m.divergences.WithLabelValues(w.Backend).Add(float64(w.SamplerDivergences))
	m.calls.count(w.SimulatorCalls)
}

// newRegistry returns a registry with the metrics that every process has.
func newRegistry(role string) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	promauto.With(registry).NewGauge(prometheus.GaugeOpts{
		Name: "sboed_build_info", Help: "Always 1; the labels name the program and its build.",
		ConstLabels: prometheus.Labels{"program": role, "version": version.String()},
	}).Set(1)
	return registry
}
