# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
tests:
  - name: a healthy run raises nothing
    interval: 1m
    input_series:
      - {series: 'sboed_workers{instance="c"}', values: 4+0x60}
      - {series: 'sboed_queue_tasks{instance="c", state="waiting"}', values: 100+0x60}
      - {series: 'sboed_queue_tasks{instance="c", state="leased"}', values: 4+0x60}
      - {series: 'sboed_task_duration_seconds_count{instance="c", backend="fem"}', values: 0+0x60}
      - {series: 'sboed_task_duration_seconds_count{instance="c", backend="lano"}', values: 0+9x60}
      - {series: 'sboed_task_retries_total{reason="lost"}', values: 0+0x20 3+0x40}
      - {series: 'up{job="sboed-node"}', values: 1+0x60}
      - {series: 'up{job="sboed-coordinator"}', values: 1+0x60}
    promql_expr_test:
      - {expr: 'count(max_over_time(ALERTS{alertstate="firing"}[1h]))', eval_time: 1h, exp_samples: []}

  - name: a run with every trouble raises every alert
    interval: 1m
    input_series:
      - {series: 'sboed_workers{instance="c"}', values: 0+0x60}
      - {series: 'sboed_queue_tasks{instance="c", state="waiting"}', values: 100+0x60}
      - {series: 'sboed_queue_tasks{instance="c", state="leased"}', values: 4+0x60}
      - {series: 'sboed_task_duration_seconds_count{instance="c", backend="fem"}', values: 7+0x60}
      - {series: 'sboed_failed_solves_total{backend="fem"}', values: 0+1x60}
      - {series: 'sboed_node_task_failures_total{node="n"}', values: 0+1x60}
      - {series: 'sboed_task_retries_total{reason="lost"}', values: 0+1x60}
      - {series: 'up{job="sboed-node"}', values: 0+0x60}
      - {series: 'up{job="sboed-coordinator"}', values: 1+0x60}
    promql_expr_test:
      - {expr: 'count(ALERTS{alertstate="firing"})', eval_time: 1h, exp_samples: [{labels: "{}", value: 6}]}
