# Prometheus rules for a scrape job named whento. With keys set, give the job one of READ_KEYS.
groups:
  - name: whento
    rules:
      - alert: WhentoDown
        expr: up{job="whento"} == 0 or absent(up{job="whento"})
        for: 2m
        labels: { severity: page }
        annotations:
          summary: A replica does not answer its scrape, or there is none to scrape.
          action: Read its last log lines. If it is running, check the key of the scrape job.

      - alert: WhentoCannotStore
        expr: |
          sum by (instance) (rate(whento_store_commit_seconds_count{result="failed"}[2m])) > 0
          or min by (instance) (whento_store_ready) == 0
        for: 3m
        labels: { severity: page }
        annotations:
          summary: The database takes no writes, so sessions cannot trade.
          action: Check the database, its disk and its synchronous standby. whento recovers without a restart.

      - alert: WhentoFault
        # A status that has never been seen has no series yet, so its first sample counts too.
        expr: |
          increase(whento_request_seconds_count{status="500"}[10m]) > 0
          or whento_request_seconds_count{status="500"} unless whento_request_seconds_count offset 10m
          or increase(whento_recovered_faults_total[10m]) > 0
        labels: { severity: ticket }
        annotations:
          summary: A request met a bug.
          action: Find the line with "level":50 in the log, and report it.

      - alert: WhentoOverloaded
        expr: |
          sum by (instance) (rate(whento_request_seconds_count{status="503"}[5m]))
          / sum by (instance) (rate(whento_request_seconds_count[5m])) > 0.05
        for: 10m
        labels: { severity: page }
        annotations:
          summary: Over 5% of requests get a 503.
          action: Read their code in the log. Unless it is storage_unavailable, add replicas or raise SOLVER_THREADS.

      - alert: WhentoLosingItsLog
        expr: increase(whento_dropped_log_lines[10m]) > 0
        labels: { severity: ticket }
        annotations:
          summary: Log lines were dropped, so the audit trail has a gap.
          action: Free the log's disk, or fix whatever reads it. The trades are still in the database.
