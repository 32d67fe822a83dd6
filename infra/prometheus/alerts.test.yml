rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a service is down when it has no ready copy, or none that is scraped
    interval: 1m
    input_series:
      - series: andon_ready{component="gateway", instance="a"}
        values: 1x10
      - series: andon_ready{component="gateway", instance="b"}
        values: 0x10
      - series: andon_ready{component="evaluator", instance="c"}
        values: 1x10
      - series: andon_ready{component="policy", instance="d"}
        values: 1x10
      - series: andon_ready{component="hitl", instance="e"}
        values: 1x10
      - series: andon_ready{component="control", instance="f"}
        values: 1 1 1 stale
      - series: andon_ready{component="notifier", instance="g"}
        values: 1x10
      - series: andon_ready{component="projector", instance="h"}
        values: 1 1 1 0x7
    alert_rule_test:
      - { alertname: AndonServiceDown, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonServiceDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, component: control }
            exp_annotations:
              summary: No copy of control is ready.
          - exp_labels: { severity: critical, component: projector }
            exp_annotations:
              summary: No copy of projector is ready.
      - { alertname: AndonCopyNotReady, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonCopyNotReady
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, component: gateway, instance: b }
            exp_annotations:
              summary: gateway on b is not ready. Its /readyz says why.

  - name: a failing route is not hidden by a busy one, and a caller's mistakes do not count
    interval: 1m
    input_series:
      - series: andon_http_request_seconds_count{route="POST /v1/check", status="200"}
        values: 0+90x20
      - series: andon_http_request_seconds_count{route="POST /v1/check", status="503"}
        values: 0+10x20
      - series: andon_http_request_seconds_count{route="POST /v1/ingest", status="422"}
        values: 0+9000x20
    alert_rule_test:
      - { alertname: AndonRequestsFailing, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonRequestsFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical, route: POST /v1/check }
            exp_annotations:
              summary: 10% of POST /v1/check fails.

  - name: lag is summed over partitions, and a burst passes
    interval: 1m
    input_series:
      - series: andon_consumer_lag{consumer="policy", topic="scores", partition="0"}
        values: 6000x20
      - series: andon_consumer_lag{consumer="policy", topic="scores", partition="1"}
        values: 6000x20
      - series: andon_consumer_lag{consumer="evaluator", topic="traces", partition="0"}
        values: 50000x5 0x15
    alert_rule_test:
      - { alertname: AndonConsumerLagging, eval_time: 5m, exp_alerts: [] }
      - alertname: AndonConsumerLagging
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, consumer: policy, topic: scores }
            exp_annotations:
              summary: policy is 12000 offsets behind on scores.

  - name: decisions turn slow
    interval: 1m
    input_series:
      - series: andon_decision_latency_seconds_bucket{le="5"}
        values: 0+100x15 1590+90x20
      - series: andon_decision_latency_seconds_bucket{le="15"}
        values: 0+100x36
      - series: andon_decision_latency_seconds_bucket{le="+Inf"}
        values: 0+100x36
    alert_rule_test:
      - { alertname: AndonDecisionsSlow, eval_time: 15m, exp_alerts: [] }
      - alertname: AndonDecisionsSlow
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 1% of trace parts wait over 5 s for their decision.

  - name: one dead letter is enough, and the alert ends by itself
    interval: 1m
    input_series:
      - series: andon_dead_letters_total{consumer="evaluator", topic="traces"}
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: AndonDeadLetters, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonDeadLetters
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, consumer: evaluator }
            exp_annotations:
              summary: evaluator has set records aside. See GET /v1/dead-letters.
      - { alertname: AndonDeadLetters, eval_time: 25m, exp_alerts: [] }

  - name: a record that Postgres refuses
    interval: 1m
    input_series:
      - series: andon_projector_skipped_total{topic="traces"}
        values: 0x4 1x5
    alert_rule_test:
      - { alertname: AndonRecordsNotStored, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonRecordsNotStored
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, topic: traces }
            exp_annotations:
              summary: Postgres refused records of traces. The projector's log has their offsets.

  - name: scores that sampling skips count neither way
    interval: 1m
    input_series:
      - series: andon_remote_scores_total{type="llm_judge", outcome="scored"}
        values: 0+30x20
      - series: andon_remote_scores_total{type="llm_judge", outcome="skipped"}
        values: 0+1000x20
      - series: andon_remote_scores_total{type="llm_judge", outcome="timeout"}
        values: 0+10x20
    alert_rule_test:
      - { alertname: AndonRemoteScoresFailing, eval_time: 9m, exp_alerts: [] }
      - alertname: AndonRemoteScoresFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, type: llm_judge }
            exp_annotations:
              summary: 25% of llm_judge scores fail.

  - name: two gateways report one kill-switch
    interval: 1m
    input_series:
      - series: andon_killswitches_engaged{workspace="default", instance="a"}
        values: 0 1 0
      - series: andon_killswitches_engaged{workspace="default", instance="b"}
        values: 0 1 0
    alert_rule_test:
      - { alertname: AndonKillSwitchEngaged, eval_time: 0m, exp_alerts: [] }
      - alertname: AndonKillSwitchEngaged
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning, workspace: default }
            exp_annotations:
              summary: A kill-switch is engaged in default, so policies in its scope do not enforce.
      - { alertname: AndonKillSwitchEngaged, eval_time: 2m, exp_alerts: [] }

  - name: a review waits over half an hour
    interval: 1m
    input_series:
      - series: andon_review_oldest_age_seconds
        values: 0+60x40
    alert_rule_test:
      - { alertname: AndonReviewsWaiting, eval_time: 30m, exp_alerts: [] }
      - alertname: AndonReviewsWaiting
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A review has waited 31m 0s.

  - name: the audit chain breaks
    interval: 1m
    input_series:
      - series: andon_audit_chain_breaks_total
        values: 0x4 1x5
    alert_rule_test:
      - { alertname: AndonAuditChainBroken, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonAuditChainBroken
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: An audit entry does not follow from the one before. See GET /v1/audit/verify.

  - name: email keeps failing
    interval: 1m
    input_series:
      - series: andon_notifications_total{channel="email", status="retrying"}
        values: 0+1x20
    alert_rule_test:
      - { alertname: AndonEmailFailing, eval_time: 9m, exp_alerts: [] }
      - alertname: AndonEmailFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Kill-switch emails are not being sent. The notifier's log says why.

  - name: a webhook is lost only once its retries end
    interval: 1m
    input_series:
      - series: andon_notifications_total{channel="webhook", status="retrying"}
        values: 0+1x9
      - series: andon_notifications_total{channel="webhook", status="failed"}
        values: 0x4 1x5
    alert_rule_test:
      - { alertname: AndonNotificationsLost, eval_time: 4m, exp_alerts: [] }
      - alertname: AndonNotificationsLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, channel: webhook }
            exp_annotations:
              summary: The notifier has given up on webhook messages.
