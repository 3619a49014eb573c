# A coordinator exits when its run ends, so its absence is not an alert.
groups:
  - name: sboed
    rules:
      - alert: SboedNoWorkers
        expr: sboed_workers == 0 and on (instance) sboed_queue_tasks{state="waiting"} > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Tasks are waiting and no node has joined.

      - alert: SboedRunStalled
        expr: |
          sboed_queue_tasks{state="leased"} > 0
          and on (instance) sum by (instance) (increase(sboed_task_duration_seconds_count[15m])) == 0
        for: 15m
        labels:
          severity: critical
        annotations:
          summary: Tasks are out and none has finished for a quarter of an hour.

      - alert: SboedFailedSolves
        expr: increase(sboed_failed_solves_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Solves on {{ $labels.backend }} do not converge."

      - alert: SboedSimulatorFailing
        expr: increase(sboed_simulator_failures_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Calls of the simulator fail: {{ $labels.cause }}."

      - alert: SboedTasksFailing
        expr: increase(sboed_node_task_failures_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "Tasks fail on {{ $labels.node }}; the coordinator's log has the cause."

      - alert: SboedTasksLost
        expr: increase(sboed_task_retries_total{reason="lost"}[5m]) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Nodes or messages keep getting lost.

      - alert: SboedNodeUnreachable
        expr: up{job="sboed-node"} == 0 and on () up{job="sboed-coordinator"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.node }} is in the cluster but cannot be scraped."
