global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: rosenets
    authorization: {credentials_file: /secrets/metrics.token}
    static_configs:
      - targets: ["rosenets:8080"]
