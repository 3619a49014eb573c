apiVersion: 1
providers:
  - name: sboed
    type: file
    options:
      path: /etc/grafana/dashboards
