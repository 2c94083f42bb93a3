groups:
  - name: replan
    rules:
      - alert: ReplanDown
        expr: absent(up{job="replan"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica answers, so nothing is being planned.

      - alert: ReplanReplicaDown
        expr: up{job="replan"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: ReplanReplicaApart
        expr: replan_replicas < scalar(count(up{job="replan"} == 1))
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not see all running replicas. Look at each one's /readyz."

      - alert: ReplanSlow
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(replan_latency_seconds_bucket[5m]))) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "On {{ $labels.instance }}, over 1% of events wait more than 250 ms for their plan."

      - alert: ReplanLagging
        expr: replan_lag_events > 1000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} events behind."

      - alert: ReplanStalled
        expr: replan_lag_events > 0 unless on (instance) rate(replan_revisions_total[1m]) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has events waiting, and publishes nothing."

      # A gap is often found at a start, before the first scrape has seen a zero.
      - alert: ReplanStreamGap
        expr: increase(replan_stream_gaps_total[1h]) > 0 or (replan_stream_gaps_total > 0 unless replan_stream_gaps_total offset 1h)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} found a stream trimmed or recreated. Its log names the fleets."

      # These drop the instance, so that a fleet's move to another does not start the wait anew.
      - alert: ReplanUnassignedOrders
        expr: max by (fleet) (replan_unassigned_orders) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Fleet {{ $labels.fleet }} leaves out {{ $value }} orders. Its plan gives the reasons."

      - alert: ReplanShortages
        expr: max by (fleet) (replan_shortages) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Fleet {{ $labels.fleet }} cannot avoid {{ $value }} shortages. Its plan names the sites."
