apiVersion: 1
providers:
  - name: yardflow
    folder: yardflow
    type: file
    options:
      path: /etc/grafana/dashboards
