# promtool test rules deploy/prometheus/alerts_test.yaml
rule_files: [alerts.yaml]
tests:
  - name: one replica is cut off, and has no leader
    interval: 1m
    input_series:
      - {series: 'mcfboard_has_leader{job="m", instance="b1"}', values: 1x70}
      - {series: 'mcfboard_has_leader{job="m", instance="b3"}', values: 0x70}
      - {series: 'mcfboard_replica_up{job="m", instance="b1", replica="b1"}', values: 1x70}
      - {series: 'mcfboard_replica_up{job="m", instance="b1", replica="b3"}', values: 0x70}
      - {series: 'mcfboard_replica_up{job="m", instance="b3", replica="b1"}', values: 0x70}
      - {series: 'mcfboard_replica_up{job="m", instance="b3", replica="b3"}', values: 1x70}
      - {series: 'mcfboard_replica_ready{job="m", instance="b1", replica="b1"}', values: 1x70}
      - {series: 'mcfboard_replica_ready{job="m", instance="b3", replica="b3"}', values: 0x70}
      - {series: 'mcfboard_replica_term{job="m", instance="b1", replica="b1"}', values: 9x70}
      - {series: 'mcfboard_replica_term{job="m", instance="b1", replica="b3"}', values: 0x65 9x5}
      - {series: 'mcfboard_replica_free_bytes{job="m", replica="b1"}', values: 900x70}
      - {series: 'mcfboard_replica_reserve_bytes{job="m", replica="b1"}', values: 100x70}
      - {series: 'mcfboard_replica_certificate_expiry_timestamp_seconds{job="m", replica="b1"}', values: 9000000x70}
      - {series: 'mcfboard_replica_build_info{job="m", replica="b1", version="v2"}', values: 1x70}
      - {series: 'mcfboard_replica_build_info{job="m", replica="b3", version="v2"}', values: 1x70}
      - {series: 'mcfboard_agent_processes{job="m"}', values: 0x70}
      - {series: 'mcfboard_runs{job="m", state="running"}', values: 0x70}
    promql_expr_test:
      - expr: count by (alertname, replica) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - {labels: '{alertname="McfboardReplicaLags", replica="b3"}', value: 1}

  - name: everything is wrong
    interval: 1m
    input_series:
      - {series: 'mcfboard_has_leader{job="m"}', values: 0x70}
      - {series: 'mcfboard_replica_up{job="m", replica="b1"}', values: 1x70}
      - {series: 'mcfboard_replica_up{job="m", replica="b2"}', values: 0x70}
      - {series: 'mcfboard_replica_term{job="m", replica="b1"}', values: 1+1x70}
      - {series: 'mcfboard_replica_free_bytes{job="m", replica="b1"}', values: 90x70}
      - {series: 'mcfboard_replica_reserve_bytes{job="m", replica="b1"}', values: 100x70}
      - {series: 'mcfboard_replica_certificate_expiry_timestamp_seconds{job="m", replica="b1"}', values: 90000x70}
      - {series: 'mcfboard_replica_build_info{job="m", replica="b1", version="v1"}', values: 1x70}
      - {series: 'mcfboard_replica_build_info{job="m", replica="b3", version="v2"}', values: 1x70}
      - {series: 'mcfboard_agent_processes{job="m"}', values: 0x70}
      - {series: 'mcfboard_runs{job="m", state="running"}', values: 1x70}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - {labels: '{alertname="McfboardNoQuorum"}', value: 1}
          - {labels: '{alertname="McfboardReplicaDown"}', value: 1}
          - {labels: '{alertname="McfboardFrequentElections"}', value: 1}
          - {labels: '{alertname="McfboardDiskLow"}', value: 1}
          - {labels: '{alertname="McfboardDiskFull"}', value: 1}
          - {labels: '{alertname="McfboardCertificateExpiring"}', value: 1}
          - {labels: '{alertname="McfboardCertificateAboutToExpire"}', value: 1}
          - {labels: '{alertname="McfboardNoAgents"}', value: 1}
          - {labels: '{alertname="McfboardMixedBuilds"}', value: 1}

  - name: nothing is scraped
    interval: 1m
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="McfboardNoMetrics"}', value: 1}
