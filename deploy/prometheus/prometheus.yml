# For a coordinator started with --metrics 127.0.0.1:9747. If yours serves
# elsewhere, change that address in both jobs.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: sboed-coordinator
    static_configs:
      - targets: ["127.0.0.1:9747"]
        labels:
          node: coordinator

  # The coordinator lists the nodes that gossip knows, each with a node label.
  - job_name: sboed-node
    http_sd_configs:
      - url: http://127.0.0.1:9747/targets
        refresh_interval: 5s
