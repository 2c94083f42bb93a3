apiVersion: 1
providers:
  - name: replan
    type: file
    options:
      path: /etc/grafana/dashboards
