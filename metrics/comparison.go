package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Comparison sets a surrogate beside the model that it stands for. NaN stands
// for unknown.
type Comparison struct {
	Exact, Surrogate SolveSeconds
	// The surrogate's mean relative errors.
	StateError, JacobianError, MAPError, GainError float64
	// RankCorrelation is of the two backends' rankings of designs, and NatsLost
	// what the surrogate's choice costs.
	RankCorrelation, NatsLost float64
}

// SolveSeconds is what one solve of each kind takes a worker. InformationGain
// is the whole of an evaluation.
type SolveSeconds struct {
	Backend                                   string
	Forward, MAP, Eigenpairs, InformationGain float64
}

func (s SolveSeconds) byPhase() map[string]float64 {
	return map[string]float64{"forward": s.Forward, "map": s.MAP, "eigenpairs": s.Eigenpairs, "information_gain": s.InformationGain}
}

// comparisonMetrics have no series until there is a comparison.
type comparisonMetrics struct {
	throughput, seconds, speedup, errors, correlation, lost *prometheus.GaugeVec
}

func newComparisonMetrics(registry prometheus.Registerer) comparisonMetrics {
	gauge := func(name, help string, labels ...string) *prometheus.GaugeVec {
		return promauto.With(registry).NewGaugeVec(prometheus.GaugeOpts{Name: "sboed_compare_" + name, Help: help}, labels)
	}
	return comparisonMetrics{
		throughput:  gauge("gains_per_second", "Information gains that all workers evaluate in a second, at the measured time of one.", "backend"),
		seconds:     gauge("solve_seconds", "Worker time of one solve.", "backend", "phase"),
		speedup:     gauge("speedup_ratio", "Time of a solve by the exact model over that by the surrogate.", "phase"),
		errors:      gauge("error_ratio", "Mean relative error of the surrogate.", "quantity"),
		correlation: gauge("rank_correlation", "Spearman's correlation of the two backends' rankings of designs."),
		lost:        gauge("lost_nats", "Information that the surrogate's best design loses against the exact model's."),
	}
}

// SetComparison records what the compare command has found.
func (c *Coordinator) SetComparison(found Comparison) {
	set := func(gauges *prometheus.GaugeVec, value float64, labels ...string) {
		if isFinite(value) {
			gauges.WithLabelValues(labels...).Set(value)
		}
	}
	m, workers := c.comparison, float64(countWorkers(c.Status().Nodes))
	for _, side := range []SolveSeconds{found.Exact, found.Surrogate} {
		backend := boundedBackend(side.Backend)
		set(m.throughput, workers/side.InformationGain, backend)
		for phase, seconds := range side.byPhase() {
			set(m.seconds, seconds, backend, phase)
		}
	}
	for phase, seconds := range found.Exact.byPhase() {
		set(m.speedup, seconds/found.Surrogate.byPhase()[phase], phase)
	}
	for quantity, value := range map[string]float64{
		"state": found.StateError, "jacobian": found.JacobianError, "map": found.MAPError, "information_gain": found.GainError,
	} {
		set(m.errors, value, quantity)
	}
	set(m.correlation, found.RankCorrelation)
	set(m.lost, found.NatsLost)
}
