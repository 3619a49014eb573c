// Command _dashboard writes the Grafana dashboard as JSON.
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/grafana/grafana-foundation-sdk/go/bargauge"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/stat"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
)

// source is the data source that grafana/provisioning defines.
var source = common.DataSourceRef{Type: new("prometheus"), Uid: new("sboed-prometheus")}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: _dashboard FILE")
	}
	built, err := layout().Build()
	if err != nil {
		log.Fatal(err)
	}
	encoded, err := json.MarshalIndent(built, "", "  ")
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(os.Args[1], append(encoded, '\n'), 0o644); err != nil {
		log.Fatal(err)
	}
}

//
//nolint:staticcheck // the classic model is the one that every Grafana provisions from a file
func layout() *dashboard.DashboardBuilder {
	return dashboard.NewDashboardBuilder("sboed").Uid("sboed").Tags([]string{"sboed"}).
		Refresh("5s").Time("now-15m", "now").Tooltip(dashboard.DashboardCursorSyncCrosshair).
		WithRow(dashboard.NewRowBuilder("Run")).
		WithPanel(figure("Progress", "percentunit", "sboed_progress_ratio")).
		WithPanel(figure("Time remaining", "s", "sboed_remaining_seconds")).
		WithPanel(figure("Best cEIG", "suffix: nats", "sboed_best_ceig_nats")).
		WithPanel(figure("Parallel speed-up", "suffix:×", "sboed_parallel_speedup_ratio")).
		WithPanel(figure("Parallel efficiency", "percentunit", "sboed_parallel_efficiency_ratio")).
		WithPanel(figure("LANO over FEM", "suffix:×", "sboed_surrogate_speedup_ratio")).
		WithRow(dashboard.NewRowBuilder("Surrogate beside the model (compare)")).
		WithPanel(bars("Information gains per second, on all workers", "short", "sboed_compare_gains_per_second", "{{backend}}")).
		WithPanel(bars("Time of one solve", "s", "sboed_compare_solve_seconds", "{{backend}} {{phase}}")).
		WithPanel(bars("Speed-up", "suffix:×", "sboed_compare_speedup_ratio", "{{phase}}")).
		WithPanel(bars("Errors of the surrogate", "percentunit", "sboed_compare_error_ratio", "{{quantity}}")).
		WithPanel(figure("Rank correlation", "none", "sboed_compare_rank_correlation").Span(2).Height(8)).
		WithPanel(figure("Lost by its choice", "suffix: nats", "sboed_compare_lost_nats").Span(2).Height(8)).
		WithRow(dashboard.NewRowBuilder("Throughput")).
		WithPanel(graph("Information gains per second, by backend", "short", rate("sboed_information_gains_total", "backend"))).
		WithPanel(graph("Information gains per second, by node", "short", rate("sboed_node_information_gains_total", "node"))).
		WithPanel(graph("Task time, 95th percentile", "s",
			query("histogram_quantile(0.95, sum by (backend, le) (rate(sboed_task_duration_seconds_bucket[$__rate_interval])))", "{{backend}}"))).
		WithRow(dashboard.NewRowBuilder("Solvers")).
		WithPanel(graph("Workers in each phase", "short", rate("sboed_phase_seconds_total", "phase")).Span(12)).
		WithPanel(graph("Solver iterations per second", "short", rate("sboed_solver_iterations_total", "solver")).Span(12)).
		WithPanel(graph("Failed solves", "short", query("sum by (backend) (sboed_failed_solves_total)", "{{backend}}")).Span(12)).
		WithPanel(graph("Training loss", "sci", query("sboed_training_loss", "{{split}}")).Span(12).
			ScaleDistribution(common.NewScaleDistributionConfigBuilder().Type(common.ScaleDistributionLog).Log(10))).
		WithRow(dashboard.NewRowBuilder("Chains")).
		WithPanel(graph("Gradients per second, by node", "short", rate("sboed_node_sampler_gradients_total", "node"))).
		WithPanel(graph("R-hat", "none", query("sboed_sampler_r_hat", "largest"))).
		WithPanel(graph("Draws", "short", query("sboed_sampler_effective_draws", "effective"), query("sboed_sampler_chains", "chains"),
			query("sum(sboed_sampler_divergences_total)", "divergences"))).
		WithRow(dashboard.NewRowBuilder("Simulator")).
		WithPanel(graph("Calls per second, by node", "short", rate("sboed_node_simulator_calls_total", "node"))).
		WithPanel(graph("Time of a call", "s",
			query("rate(sboed_simulator_seconds_total[$__rate_interval]) / clamp_min(rate(sboed_simulator_calls_total[$__rate_interval]), 1e-9)", "mean"))).
		WithPanel(graph("Failed calls", "short", query("sum by (cause) (sboed_simulator_failures_total)", "{{cause}}"))).
		WithRow(dashboard.NewRowBuilder("Cluster")).
		WithPanel(graph("Members", "short", query("sboed_members", "nodes"), query("sboed_workers", "workers"),
			query("sum(sboed_node_busy_workers)", "busy workers"))).
		WithPanel(graph("Queue", "short", query("sboed_queue_tasks", "{{state}}"))).
		WithPanel(graph("Retries", "short", query("sboed_task_retries_total", "{{reason}}"))).
		WithPanel(graph("Cores in use", "short", query("rate(process_cpu_seconds_total[$__rate_interval]) and on (instance) sboed_build_info", "{{node}}")).Span(12)).
		WithPanel(graph("Memory", "bytes", query("process_resident_memory_bytes and on (instance) sboed_build_info", "{{node}}")).Span(12))
}

func query(expression, legend string) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().Expr(expression).LegendFormat(legend)
}

func rate(counter, label string) *prometheus.DataqueryBuilder {
	return query("sum by ("+label+") (rate("+counter+"[$__rate_interval]))", "{{"+label+"}}")
}

// last gives a gauge's last value in the time range, so that it outlasts its run.
// The steps of a range query can miss a value that only the final scrape has.
func last(gauge, legend string) *prometheus.DataqueryBuilder {
	return query("last_over_time("+gauge+"[$__range])", legend).Instant().RefId("A")
}

func bars(title, unit, gauge, legend string) *bargauge.PanelBuilder {
	return bargauge.NewPanelBuilder().Title(title).Unit(unit).Min(0).Span(5).Height(8).Datasource(source).
		Orientation(common.VizOrientationHorizontal).DisplayMode(common.BarGaugeDisplayModeBasic).
		ColorScheme(dashboard.NewFieldColorBuilder().Mode(dashboard.FieldColorModeIdPaletteClassic)).
		ReduceOptions(common.NewReduceDataOptionsBuilder().Calcs([]string{"lastNotNull"})).
		WithTarget(last(gauge, legend))
}

func figure(title, unit, gauge string) *stat.PanelBuilder {
	return stat.NewPanelBuilder().Title(title).Unit(unit).Span(4).Height(4).Datasource(source).
		ColorMode(common.BigValueColorModeNone).
		ReduceOptions(common.NewReduceDataOptionsBuilder().Calcs([]string{"lastNotNull"})).
		WithTarget(last(gauge, title))
}

func graph(title, unit string, queries ...*prometheus.DataqueryBuilder) *timeseries.PanelBuilder {
	panel := timeseries.NewPanelBuilder().Title(title).Unit(unit).Span(8).Height(8).Datasource(source).
		Legend(common.NewVizLegendOptionsBuilder().ShowLegend(true).DisplayMode(common.LegendDisplayModeList).Placement(common.LegendPlacementBottom))
	for i, q := range queries {
		panel.WithTarget(q.RefId(string(rune('A' + i))))
	}
	return panel
}
