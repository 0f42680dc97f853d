# Example rules for Prometheus. docs/console.md lists the metrics. Set the limits to suit your flow.
groups:
  - name: trailgate
    rules:
      - alert: TrailgateManagerDown
        expr: up{job="trailgate"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The Manager at {{ $labels.instance }} does not answer, so nothing is restarted.

      - alert: TrailgateGroupAbended
        expr: trailgate_group_status{status="abended"} == 1
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.group }} on {{ $labels.node }} has abended. The console shows why.'

      - alert: TrailgateGroupStopped
        expr: >
          trailgate_group_status{status="stopped"} == 1
          and on (instance, group) trailgate_group_info{task="false"}
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.group }} on {{ $labels.node }} is stopped, and changes pile up.'

      - alert: TrailgateGroupHeldUp
        expr: trailgate_group_held_up == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.group }} on {{ $labels.node }} waits for a link, a lock or a retry.'

      - alert: TrailgateGroupRestarting
        expr: increase(trailgate_group_restarts_total[15m]) > 3
        labels: { severity: warning }
        annotations:
          summary: Manager keeps restarting {{ $labels.group }} on {{ $labels.node }}.

      - alert: TrailgateLagHigh
        expr: >
          trailgate_lag_seconds > 60
          and on (instance, group) trailgate_group_status{status="running"} == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.group }} on {{ $labels.node }} is {{ humanizeDuration $value }} behind.'

      - alert: TrailgateDiscards
        expr: increase(trailgate_discards_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.group }} on {{ $labels.node }} has discarded records.'

      - alert: TrailgateDiskFilling
        expr: predict_linear(trailgate_disk_free_bytes[1h], 4 * 3600) < 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The disk of {{ $labels.node }} will be full within four hours.
