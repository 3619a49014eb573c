package metrics

import "github.com/prometheus/client_golang/prometheus"

// statusCollector exports a Status, so that Prometheus and the status command
// cannot disagree. Figures that are not known yet are left out.
type statusCollector func() Status

// Describe sends nothing, which marks a collector whose metrics come and go.
func (statusCollector) Describe(chan<- *prometheus.Desc) {}

func (status statusCollector) Collect(out chan<- prometheus.Metric) {
	s := status()
	gauge := func(name, help string, value *float64, labels prometheus.Labels) {
		if value != nil {
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("sboed_"+name, help, nil, labels), prometheus.GaugeValue, *value)
		}
	}
	counter := func(name, help string, value int64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("sboed_"+name, help, nil, labels), prometheus.CounterValue, float64(value))
	}

	members := 0
	for _, node := range s.Nodes {
		if !node.Local {
			members++
		}
	}
	gauge("members", "Nodes that work for this coordinator.", new(float64(members)), nil)
	gauge("workers", "Sample actors on the coordinator and its nodes.", new(float64(countWorkers(s.Nodes))), nil)
	for state, tasks := range map[string]int{"waiting": s.Queue.Waiting, "leased": s.Queue.Leased} {
		gauge("queue_tasks", "Tasks that have been made and have not ended.", new(float64(tasks)), prometheus.Labels{"state": state})
	}
	retries := s.Queue.Retries
	for reason, tasks := range map[string]int{"failed": retries.Failed, "lost": retries.Lost, "backup": retries.Backup} {
		counter("task_retries_total", "Tasks that were handed out again.", int64(tasks), prometheus.Labels{"reason": reason})
	}
	counter("resumed_tasks_total", "Tasks whose results were read from the journal.", s.ResumedTasks, nil)
	counter("duplicate_results_total", "Results that came after their task had ended.", s.DuplicateResults, nil)

	if s.Complete {
		s.Progress = []Progress{{Done: 1, Total: 1, RemainingSeconds: new(0.0)}}
	}
	if len(s.Progress) > 0 {
		outermost := s.Progress[0]
		gauge("progress_ratio", "Finished share of the work under way.", known(float64(outermost.Done)/float64(outermost.Total)), nil)
		gauge("remaining_seconds", "Estimated time to the end of the work under way.", outermost.RemainingSeconds, nil)
	}
	gauge("best_ceig_nats", "Best conditional expected information gain of the latest stage.", s.BestCEIG, nil)
	if c := s.Chains; c != nil {
		gauge("sampler_chains", "Chains that draw from the latest posterior.", new(float64(c.Count)), nil)
		gauge("sampler_r_hat", "Largest R-hat of the chains; it falls to 1 as they agree.", known(c.RHat), nil)
		gauge("sampler_effective_draws", "Fewest effective draws of any quantity.", known(c.EffectiveDraws), nil)
	}
	for split, loss := range map[string]*float64{"training": s.TrainingLoss, "validation": s.ValidationLoss} {
		gauge("training_loss", "Loss of the latest training epoch.", loss, prometheus.Labels{"split": split})
	}
	gauge("parallel_speedup_ratio", "Worker time of finished tasks over the wall time with tasks out.", s.ParallelSpeedup, nil)
	gauge("parallel_efficiency_ratio", "Parallel speed-up per worker.", s.ParallelEfficiency, nil)
	gauge("surrogate_speedup_ratio", "Measured time per information gain of FEM over that of LANO.", s.SurrogateSpeedup, nil)
}
