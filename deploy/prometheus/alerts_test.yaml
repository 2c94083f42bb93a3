# promtool test rules alerts_test.yaml. Samples are a minute apart unless a test says otherwise.
rule_files: [alerts.yaml]

tests:
  - name: a healthy service raises nothing
    interval: 15s
    input_series:
      - {series: 'up{job="replan",instance="a"}', values: 1x80}
      - {series: 'replan_replicas{instance="a"}', values: 1x80}
      - {series: 'replan_lag_events{instance="a"}', values: 5x80}
      - {series: 'replan_revisions_total{instance="a",reason="events"}', values: 0+10x80}
      - {series: 'replan_latency_seconds_bucket{instance="a",le="0.25"}', values: 0+995x80}
      - {series: 'replan_latency_seconds_bucket{instance="a",le="+Inf"}', values: 0+1000x80}
      - {series: 'replan_stream_gaps_total{instance="a"}', values: 0x80}
      - {series: 'replan_unassigned_orders{instance="a",fleet="f"}', values: 0x80}
      - {series: 'replan_shortages{instance="a",fleet="f"}', values: 0x80}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 20m, exp_samples: []}

  - name: one replica goes, and then the other
    interval: 1m
    input_series:
      - {series: 'up{job="replan",instance="a"}', values: 0x15}
      - {series: 'up{job="replan",instance="b"}', values: 1x9 0x5}
    alert_rule_test:
      - {alertname: ReplanDown, eval_time: 9m}
      - alertname: ReplanReplicaDown
        eval_time: 9m
        exp_alerts:
          - exp_labels: {severity: warning, job: replan, instance: a}
            exp_annotations: {summary: a does not answer.}
      - alertname: ReplanDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No replica answers, so nothing is being planned."}

  - name: a replica runs, but has not joined
    interval: 1m
    input_series:
      - {series: 'up{job="replan",instance="a"}', values: 1x5}
      - {series: 'up{job="replan",instance="b"}', values: 1x5}
      - {series: 'replan_replicas{instance="a"}', values: 1x5}
    alert_rule_test:
      - alertname: ReplanReplicaApart
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a does not see all running replicas. Look at each one's /readyz."}

  - name: a replica falls behind, and another stops
    interval: 15s
    input_series:
      - {series: 'replan_latency_seconds_bucket{instance="a",le="0.25"}', values: 0+90x40}
      - {series: 'replan_latency_seconds_bucket{instance="a",le="1"}', values: 0+100x40}
      - {series: 'replan_latency_seconds_bucket{instance="a",le="+Inf"}', values: 0+100x40}
      - {series: 'replan_lag_events{instance="a"}', values: 5000x40}
      - {series: 'replan_revisions_total{instance="a",reason="events"}', values: 0+10x40}
      - {series: 'replan_lag_events{instance="b"}', values: 3x40}
      - {series: 'replan_revisions_total{instance="b",reason="events"}', values: 7x40}
    alert_rule_test:
      - alertname: ReplanSlow
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "On a, over 1% of events wait more than 250 ms for their plan."}
      - alertname: ReplanLagging
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a is 5000 events behind.}
      - alertname: ReplanStalled
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: critical, instance: b}
            exp_annotations: {summary: "b has events waiting, and publishes nothing."}

  - name: a gap is told for an hour, also one from before the first scrape
    interval: 1m
    input_series:
      - {series: 'replan_stream_gaps_total{instance="a"}', values: 1x99 2x10}
    alert_rule_test:
      - &gap
        alertname: ReplanStreamGap
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: a found a stream trimmed or recreated. Its log names the fleets.}
      - {alertname: ReplanStreamGap, eval_time: 90m}
      - {<<: *gap, eval_time: 105m}

  - name: a fleet's trouble is timed across a handover
    interval: 1m
    input_series:
      - {series: 'replan_unassigned_orders{instance="a",fleet="f"}', values: 2x5 stale}
      - {series: 'replan_unassigned_orders{instance="b",fleet="f"}', values: _x6 2x6}
      - {series: 'replan_shortages{instance="a",fleet="g"}', values: 3x12}
    alert_rule_test:
      - {alertname: ReplanUnassignedOrders, eval_time: 9m}
      - alertname: ReplanUnassignedOrders
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, fleet: f}
            exp_annotations: {summary: Fleet f leaves out 2 orders. Its plan gives the reasons.}
      - alertname: ReplanShortages
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, fleet: g}
            exp_annotations: {summary: Fleet g cannot avoid 3 shortages. Its plan names the sites.}
