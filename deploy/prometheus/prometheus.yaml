global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: replan
    authorization:
      credentials_file: /tmp/token
    static_configs:
      - targets: ["replan-0:8080", "replan-1:8080", "replan-2:8080"]
