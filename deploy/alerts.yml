# Prometheus alerting rules. docs/operating.md says what to do when each one fires.
groups:
  - name: rosenets
    rules:
      - alert: RoseNetsDown
        expr: up{job="rosenets"} == 0 or rosenets_serving_reads == 0
        for: 2m
        labels: {severity: page}
      - alert: RoseNetsRefusesWrites
        expr: rosenets_serving_writes == 0 and rosenets_serving_reads == 1
        for: 1m
        labels: {severity: page}
      - alert: RoseNetsGraphLags
        expr: rosenets_graph_lag_seconds > 5
        for: 5m
        labels: {severity: ticket}
      - alert: RoseNetsReplicaLags
        expr: rosenets_log_lag_seconds > 30
        for: 2m
        labels: {severity: page}
      - alert: RoseNetsRejectsPurchases
        expr: >
          sum by (instance)
            (rate(rosenets_purchases_total{outcome!~"accepted|duplicate|expired"}[15m]))
          / sum by (instance) (rate(rosenets_purchases_total[15m])) > 0.01
        for: 15m
        labels: {severity: ticket}
      - alert: RoseNetsOnlyBestSellers
        expr: >
          sum by (instance) (rate(rosenets_best_seller_answers_total[15m]))
          / sum by (instance) (rate(rosenets_default_answers_total[15m]))
          > 0.95
        for: 30m
        labels: {severity: ticket}
      - alert: RoseNetsRefusesWebhooks
        # A request without a signature is not from the shop, so it does not count.
        expr: >
          increase(rosenets_webhook_deliveries_total{outcome!~"stored|ignored|unsigned"}[1h]) > 0
        labels: {severity: ticket}
      - alert: RoseNetsSyncOverdue
        expr: rosenets_sync_overdue == 1
        labels: {severity: ticket}
      - alert: RoseNetsWebhooksSilent
        # For three days. After thirty, the shop is taken to have no webhooks any more.
        expr: time() - rosenets_last_webhook_timestamp_seconds > 3 * 86400 < 30 * 86400
        labels: {severity: ticket}
      - alert: RoseNetsScorerPaused
        expr: rosenets_scorer_paused == 1
        for: 1h
        labels: {severity: ticket}
      - alert: RoseNetsCannotTune
        expr: rosenets_tuning_blocked == 1
        for: 30m
        labels: {severity: ticket}
