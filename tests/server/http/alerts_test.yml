# promtool test rules. Instance "bad" has every fault, and "good" none.
rule_files:
  - ../../../deploy/alerts.yml
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="rosenets", instance="gone"}', values: 0x60}
      - {series: 'up{job="rosenets", instance="good"}', values: 1x60}
      - {series: 'rosenets_serving_reads{instance="good"}', values: 1x60}
      - {series: 'rosenets_serving_reads{instance="bad"}', values: 1x60}
      - {series: 'rosenets_serving_writes{instance="good"}', values: 1x60}
      - {series: 'rosenets_serving_writes{instance="bad"}', values: 0x60}
      - {series: 'rosenets_graph_lag_seconds{instance="good"}', values: 0.5x60}
      - {series: 'rosenets_graph_lag_seconds{instance="bad"}', values: 9x60}
      - {series: 'rosenets_log_lag_seconds{instance="good"}', values: 8x60}
      - {series: 'rosenets_log_lag_seconds{instance="bad"}', values: 0+60x60}
      - {series: 'rosenets_purchases_total{instance="good", outcome="accepted"}', values: 0+900x60}
      - {series: 'rosenets_purchases_total{instance="good", outcome="conflict"}', values: 0+1x60}
      - {series: 'rosenets_purchases_total{instance="bad", outcome="accepted"}', values: 0+9x60}
      - {series: 'rosenets_purchases_total{instance="bad", outcome="conflict"}', values: 0+1x60}
      - {series: 'rosenets_best_seller_answers_total{instance="good"}', values: 0+5x60}
      - {series: 'rosenets_best_seller_answers_total{instance="bad"}', values: 0+10x60}
      - series: 'rosenets_default_answers_total{instance="good"}'
        values: 0+10x60
      - series: 'rosenets_default_answers_total{instance="bad"}'
        values: 0+10x60
      - series: 'rosenets_webhook_deliveries_total{instance="good", outcome="stored"}'
        values: 0+10x60
      - series: 'rosenets_webhook_deliveries_total{instance="good", outcome="unsigned"}'
        values: 0+10x60
      - series: 'rosenets_webhook_deliveries_total{instance="bad", outcome="bad_signature"}'
        values: 0x20 1x40
      # On "good" these two end before their alerts are due.
      - {series: 'rosenets_scorer_paused{instance="good"}', values: 0x10 1x55 0x10}
      - {series: 'rosenets_scorer_paused{instance="bad"}', values: 1x70}
      - {series: 'rosenets_tuning_blocked{instance="good"}', values: 0x25 1x25 0x10}
      - {series: 'rosenets_tuning_blocked{instance="bad"}', values: 1x60}
      - {series: 'rosenets_sync_overdue{instance="good"}', values: 0x60}
      - {series: 'rosenets_sync_overdue{instance="bad"}', values: 1x60}
    alert_rule_test:
      - alertname: RoseNetsDown
        eval_time: 50m
        exp_alerts: [{exp_labels: {job: rosenets, instance: gone, severity: page}}]
      - alertname: RoseNetsRefusesWrites
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: page}}]
      - alertname: RoseNetsGraphLags
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
      - alertname: RoseNetsReplicaLags
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: page}}]
      - alertname: RoseNetsRejectsPurchases
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
      - alertname: RoseNetsOnlyBestSellers
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
      - alertname: RoseNetsRefusesWebhooks
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, outcome: bad_signature, severity: ticket}}]
      - alertname: RoseNetsScorerPaused
        eval_time: 65m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
      - alertname: RoseNetsCannotTune
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
      - alertname: RoseNetsSyncOverdue
        eval_time: 50m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
  - interval: 1m
    input_series:
      # The tests' clock starts at zero. These are one day, four days and a year before that.
      - {series: 'rosenets_last_webhook_timestamp_seconds{instance="good"}', values: -86400x9}
      - {series: 'rosenets_last_webhook_timestamp_seconds{instance="bad"}', values: -345600x9}
      - {series: 'rosenets_last_webhook_timestamp_seconds{instance="none"}', values: -31536000x9}
    alert_rule_test:
      - alertname: RoseNetsWebhooksSilent
        eval_time: 5m
        exp_alerts: [{exp_labels: {instance: bad, severity: ticket}}]
