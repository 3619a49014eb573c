// Package deploy holds configuration for Prometheus, Grafana, systemd and
// Slurm, and no code. See docs/cluster.md and docs/monitoring.md.
package deploy

//go:generate go run -C _dashboard . ../grafana/dashboards/sboed.json
