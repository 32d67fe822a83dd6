# Scrape /metrics of every service. To check a change: promtool test rules infra/prometheus/alerts.test.yml
groups:
  - name: andon-health
    rules:
      - alert: AndonServiceDown
        expr: |
          max by (component) (andon_ready) == 0
            or absent(andon_ready{component="gateway"})
            or absent(andon_ready{component="evaluator"})
            or absent(andon_ready{component="policy"})
            or absent(andon_ready{component="hitl"})
            or absent(andon_ready{component="control"})
            or absent(andon_ready{component="notifier"})
            or absent(andon_ready{component="projector"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No copy of {{ $labels.component }} is ready."

      - alert: AndonCopyNotReady
        expr: andon_ready == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.component }} on {{ $labels.instance }} is not ready. Its /readyz says why."

      - alert: AndonRequestsFailing
        expr: |
          sum by (route) (rate(andon_http_request_seconds_count{status=~"5.."}[5m]))
            / sum by (route) (rate(andon_http_request_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.route }} fails."

  - name: andon-pipeline
    rules:
      - alert: AndonConsumerLagging
        expr: sum by (consumer, topic) (andon_consumer_lag) > 10000
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.consumer }} is {{ $value }} offsets behind on {{ $labels.topic }}."

      - alert: AndonDecisionsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(andon_decision_latency_seconds_bucket[5m]))) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 1% of trace parts wait over 5 s for their decision.

      - alert: AndonDeadLetters
        expr: sum by (consumer) (increase(andon_dead_letters_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.consumer }} has set records aside. See GET /v1/dead-letters."

      - alert: AndonRecordsNotStored
        expr: sum by (topic) (increase(andon_projector_skipped_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "Postgres refused records of {{ $labels.topic }}. The projector's log has their offsets."

      - alert: AndonRemoteScoresFailing
        expr: |
          sum by (type) (rate(andon_remote_scores_total{outcome!~"scored|cached|skipped"}[5m]))
            / sum by (type) (rate(andon_remote_scores_total{outcome!="skipped"}[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.type }} scores fail."

  - name: andon-oversight
    rules:
      - alert: AndonKillSwitchEngaged
        expr: max by (workspace) (andon_killswitches_engaged) > 0
        labels: { severity: warning }
        annotations:
          summary: "A kill-switch is engaged in {{ $labels.workspace }}, so policies in its scope do not enforce."

      - alert: AndonReviewsWaiting
        expr: max(andon_review_oldest_age_seconds) > 1800
        labels: { severity: warning }
        annotations:
          summary: "A review has waited {{ $value | humanizeDuration }}."

      - alert: AndonAuditChainBroken
        expr: sum(increase(andon_audit_chain_breaks_total[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: An audit entry does not follow from the one before. See GET /v1/audit/verify.

      - alert: AndonEmailFailing
        expr: sum(increase(andon_notifications_total{channel="email", status="retrying"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Kill-switch emails are not being sent. The notifier's log says why.

      - alert: AndonNotificationsLost
        expr: sum by (channel) (increase(andon_notifications_total{status=~"failed|dropped"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "The notifier has given up on {{ $labels.channel }} messages."
