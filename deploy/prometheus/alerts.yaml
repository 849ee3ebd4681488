# Alerts for a standing cluster. Scrape /metrics of every replica, in one job for
# each cluster. Every replica reports on all, so the rules take the best report.
groups:
  - name: mcfboard
    rules:
      - alert: McfboardNoMetrics
        expr: absent(mcfboard_has_leader)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica can be scraped.

      - alert: McfboardNoQuorum
        expr: max by (job) (mcfboard_has_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The cluster has no leader, and all runs wait. 'mcfboard status' says why.

      - alert: McfboardReplicaDown
        expr: max by (job, replica) (mcfboard_replica_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.replica }} does not answer, or has another cluster's store."

      - alert: McfboardFrequentElections
        expr: max by (job) (delta(mcfboard_replica_term[15m]) and min_over_time(mcfboard_replica_up[15m]) == 1) > 5
        labels: {severity: warning}
        annotations:
          summary: The leader keeps changing. Look for slow disks, links or machines.

      - alert: McfboardReplicaLags
        expr: >-
          max by (job, replica) (mcfboard_replica_ready) == 0
          and max by (job, replica) (mcfboard_replica_up) == 1
          and on (job) max by (job) (mcfboard_has_leader) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.replica }} does not keep up with the leader. 'mcfboard status' says why."

      - alert: McfboardDiskLow
        expr: min by (job, replica) (mcfboard_replica_free_bytes / mcfboard_replica_reserve_bytes) < 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.replica }} has less than twice its reserve free."

      - alert: McfboardDiskFull
        expr: min by (job, replica) (mcfboard_replica_free_bytes / mcfboard_replica_reserve_bytes) < 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.replica }} has no room for new runs. Delete runs, or enlarge its disk."

      - alert: McfboardCertificateExpiring
        expr: min by (job, replica) (mcfboard_replica_certificate_expiry_timestamp_seconds) - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.replica }} ends within 30 days. Rotate the keys."

      - alert: McfboardCertificateAboutToExpire
        expr: min by (job, replica) (mcfboard_replica_certificate_expiry_timestamp_seconds) - time() < 7 * 86400
        labels: {severity: critical}
        annotations:
          summary: "The certificate of {{ $labels.replica }} ends within 7 days. Rotate the keys."

      - alert: McfboardNoAgents
        expr: max by (job) (mcfboard_agent_processes) == 0 and sum by (job) (mcfboard_runs{state=~"starting|running"}) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Runs wait, and no agent process is connected.

      - alert: McfboardMixedBuilds
        expr: count by (job) (count by (job, version) (mcfboard_replica_build_info)) > 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The replicas have different versions. Finish the upgrade.
