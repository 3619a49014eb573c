# prometheus.yml for a container of Docker Desktop, in which the host's loopback
# is host.docker.internal.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: sboed-coordinator
    static_configs:
      - targets: ["host.docker.internal:9747"]
        labels:
          node: coordinator

  - job_name: sboed-node
    http_sd_configs:
      - url: http://host.docker.internal:9747/targets
        refresh_interval: 5s
    relabel_configs:
      - source_labels: [__address__]
        regex: '127\.0\.0\.1:(\d+)'
        target_label: __address__
        replacement: host.docker.internal:$1
