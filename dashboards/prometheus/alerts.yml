groups:
  - name: reask
    rules:
      - record: reask_version:calls:increase15m
        expr: |-
          sum_over_time(sum by (job, enforce_name, enforce_version, enforce_outcome) (
            max_over_time(enforce_calls_total{enforce_purpose!="tool"}[1m]) - (enforce_calls_total{enforce_purpose!="tool"} offset 1m
              or last_over_time(enforce_calls_total{enforce_purpose!="tool"}[1h] offset 1m)
              unless on (job, instance) target_info{instance!="", exported_job=""} offset 1m) >= 0
            or max_over_time(enforce_calls_total{enforce_purpose!="tool"}[1m])
            or label_replace(last_over_time(enforce_calls_total{enforce_purpose!="tool"}[1m])
              and resets(enforce_calls_total{enforce_purpose!="tool"}[1m]) > 0, "reset", "yes", "", "")
          )[15m:1m] offset -1ms)
      - record: reask:calls:increase15m
        expr: sum by (job, enforce_name, enforce_outcome) (reask_version:calls:increase15m)
      - record: reask_version:attempts:increase15m
        expr: |-
          sum_over_time(sum by (job, enforce_name, enforce_version, enforce_model, enforce_category) (
            max_over_time(enforce_attempts_total[1m]) - (enforce_attempts_total offset 1m
              or last_over_time(enforce_attempts_total[1h] offset 1m)
              unless on (job, instance) target_info{instance!="", exported_job=""} offset 1m) >= 0
            or max_over_time(enforce_attempts_total[1m])
            or label_replace(last_over_time(enforce_attempts_total[1m])
              and resets(enforce_attempts_total[1m]) > 0, "reset", "yes", "", "")
          )[15m:1m] offset -1ms)
      - record: reask:attempts:increase15m
        expr: sum by (job, enforce_name, enforce_category) (reask_version:attempts:increase15m)
      - record: reask_version:cost:increase1h
        expr: |-
          sum_over_time(sum by (job, enforce_name, enforce_version, enforce_model, enforce_category) (
            max_over_time(enforce_cost_total[1m]) - (enforce_cost_total offset 1m
              or last_over_time(enforce_cost_total[1h] offset 1m)
              unless on (job, instance) target_info{instance!="", exported_job=""} offset 1m) >= 0
            or max_over_time(enforce_cost_total[1m])
            or label_replace(last_over_time(enforce_cost_total[1m])
              and resets(enforce_cost_total[1m]) > 0, "reset", "yes", "", "")
          )[1h:1m] offset -1ms)
      - record: reask:cost:increase1h
        expr: sum by (job, enforce_name, enforce_category) (reask_version:cost:increase1h)
      - record: reask_version:reviews:increase1h
        expr: |-
          sum_over_time(sum by (job, enforce_name, enforce_version) (
            max_over_time(enforce_reviews_total[1m]) - (enforce_reviews_total offset 1m
              or last_over_time(enforce_reviews_total[1h] offset 1m)
              unless on (job, instance) target_info{instance!="", exported_job=""} offset 1m) >= 0
            or max_over_time(enforce_reviews_total[1m])
            or label_replace(last_over_time(enforce_reviews_total[1m])
              and resets(enforce_reviews_total[1m]) > 0, "reset", "yes", "", "")
          )[1h:1m] offset -1ms)
      - record: reask:reviews:increase1h
        expr: sum by (job, enforce_name) (reask_version:reviews:increase1h)
      - record: reask_version:reviewed_fields:increase1h
        expr: |-
          sum_over_time(sum by (job, enforce_name, enforce_version, enforce_outcome) (
            max_over_time(enforce_reviewed_fields_total[1m]) - (enforce_reviewed_fields_total offset 1m
              or last_over_time(enforce_reviewed_fields_total[1h] offset 1m)
              unless on (job, instance) target_info{instance!="", exported_job=""} offset 1m) >= 0
            or max_over_time(enforce_reviewed_fields_total[1m])
            or label_replace(last_over_time(enforce_reviewed_fields_total[1m])
              and resets(enforce_reviewed_fields_total[1m]) > 0, "reset", "yes", "", "")
          )[1h:1m] offset -1ms)
      - record: reask:reviewed_fields:increase1h
        expr: sum by (job, enforce_name, enforce_outcome) (reask_version:reviewed_fields:increase1h)
      - alert: ReaskFailureRateHigh
        expr: |-
          ((sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome="failed"}) / sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) > 0.05
          and sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) >= 20)
          or (sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome="failed"}) / sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome!="aborted"}) > 0.05
          and sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome!="aborted"}) >= 20)
          * on (job, enforce_name) group_right () group by (job, enforce_name, enforce_version) (
            topk by (job, enforce_name) (1, sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome="failed"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) > 0))
            or ALERTS{alertname="ReaskFailureRateHigh"}))
          * on (job, enforce_name, enforce_version) group_right () group by (job, enforce_name, enforce_version, enforce_model) (
            topk by (job, enforce_name, enforce_version) (1, (sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category!="none"}) > 0) - sum by (job, enforce_name, enforce_version, enforce_model) (avg_over_time(reask_version:attempts:increase15m{enforce_category!="none"}[1d] offset 15m))
            or sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category!="none"}) > 0)
            or ALERTS{alertname="ReaskFailureRateHigh"}
            or on (job, enforce_name, enforce_version) sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome="failed"}))
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls of {{ $labels.enforce_name }} fail after every repair.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
      - alert: ReaskFirstTryRateFell
        expr: |-
          (((sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome="first_try"})
          or 0 * sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}))
          / (sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) > 0)
          < on (job, enforce_name) group_left () (sum by (job, enforce_name) (sum_over_time(reask:calls:increase15m{enforce_outcome="first_try"}[1d] offset 15m)) / sum by (job, enforce_name) (sum_over_time(reask:calls:increase15m{enforce_outcome!="aborted"}[1d] offset 15m)) - 0.1)
          and sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) >= 20
          and on (job, enforce_name) sum by (job, enforce_name) (max_over_time(reask:calls:increase15m{enforce_outcome!="aborted"}[1d] offset 15m)) >= 20
          unless on (job, enforce_name, enforce_version) last_over_time(enforce_calls_total[1h] offset 1d))
          or ((sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome="first_try"})
          or 0 * sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome!="aborted"}))
          / (sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome!="aborted"}) > 0)
          < on (job, enforce_name) group_left () (sum by (job, enforce_name) (sum_over_time(reask:calls:increase15m{enforce_outcome="first_try"}[1d] offset 15m)) / sum by (job, enforce_name) (sum_over_time(reask:calls:increase15m{enforce_outcome!="aborted"}[1d] offset 15m)) - 0.1)
          and sum by (job, enforce_name) (reask:calls:increase15m{enforce_outcome!="aborted"}) >= 20
          and on (job, enforce_name) sum by (job, enforce_name) (max_over_time(reask:calls:increase15m{enforce_outcome!="aborted"}[1d] offset 15m)) >= 20)
          * on (job, enforce_name) group_right () group by (job, enforce_name, enforce_version) (
            topk by (job, enforce_name) (1, sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome=~"repaired|failed"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome!="aborted"}) > 0))
            or ALERTS{alertname="ReaskFirstTryRateFell"}))
          * on (job, enforce_name, enforce_version) group_right () group by (job, enforce_name, enforce_version, enforce_model) (
            topk by (job, enforce_name, enforce_version) (1, (sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category!="none"}) > 0) - sum by (job, enforce_name, enforce_version, enforce_model) (avg_over_time(reask_version:attempts:increase15m{enforce_category!="none"}[1d] offset 15m))
            or sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category!="none"}) > 0)
            or ALERTS{alertname="ReaskFirstTryRateFell"}
            or on (job, enforce_name, enforce_version) sum by (job, enforce_name, enforce_version) (reask_version:calls:increase15m{enforce_outcome=~"repaired|failed"}))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The first-try rate of {{ $labels.enforce_name }} fell to {{ $value | humanizePercentage }}.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
      - alert: ReaskRefusalOrTruncationSurge
        expr: |-
          ((sum by (job, enforce_name, enforce_version, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) / on (job, enforce_name, enforce_version) group_left () sum by (job, enforce_name, enforce_version) (reask_version:attempts:increase15m) > 0.05
          and sum by (job, enforce_name, enforce_version, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) >= 5
          unless sum by (job, enforce_name, enforce_version, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) / on (job, enforce_name, enforce_version) group_left () sum by (job, enforce_name, enforce_version) (reask_version:attempts:increase15m)
          <= on (job, enforce_name, enforce_category) group_left () (3 * (sum by (job, enforce_name, enforce_category) (sum_over_time(reask:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}[1d] offset 15m)) / on (job, enforce_name) group_left () sum by (job, enforce_name) (sum_over_time(reask:attempts:increase15m[1d] offset 15m))))
          unless on (job, enforce_name, enforce_version) last_over_time(enforce_calls_total[1h] offset 1d))
          or (sum by (job, enforce_name, enforce_category) (reask:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) / on (job, enforce_name) group_left () sum by (job, enforce_name) (reask:attempts:increase15m) > 0.05
          and sum by (job, enforce_name, enforce_category) (reask:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) >= 5
          unless sum by (job, enforce_name, enforce_category) (reask:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) / on (job, enforce_name) group_left () sum by (job, enforce_name) (reask:attempts:increase15m)
          <= on (job, enforce_name, enforce_category) group_left () (3 * (sum by (job, enforce_name, enforce_category) (sum_over_time(reask:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}[1d] offset 15m)) / on (job, enforce_name) group_left () sum by (job, enforce_name) (sum_over_time(reask:attempts:increase15m[1d] offset 15m)))))
          * on (job, enforce_name, enforce_category) group_right () group by (job, enforce_name, enforce_version, enforce_category) (
            topk by (job, enforce_name, enforce_category) (1, sum by (job, enforce_name, enforce_version, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:attempts:increase15m) > 0))
            or ALERTS{alertname="ReaskRefusalOrTruncationSurge"}))
          * on (job, enforce_name, enforce_version, enforce_category) group_right () group by (job, enforce_name, enforce_version, enforce_category, enforce_model) (
            topk by (job, enforce_name, enforce_version, enforce_category) (1, sum by (job, enforce_name, enforce_version, enforce_model, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}) > 0)
            or ALERTS{alertname="ReaskRefusalOrTruncationSurge"}
            or on (job, enforce_name, enforce_version, enforce_category) sum by (job, enforce_name, enforce_version, enforce_category) (reask_version:attempts:increase15m{enforce_category=~"REFUSAL|TRUNCATED"}))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the attempts of {{ $labels.enforce_name }} end in {{ $labels.enforce_category }}.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
      - alert: ReaskWastedSpendHigh
        expr: |-
          ((sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h{enforce_category!="none"}) / sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h) > 0.25
          and sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h{enforce_category!="none"}) >= 1)
          or (sum by (job, enforce_name) (reask:cost:increase1h{enforce_category!="none"}) / sum by (job, enforce_name) (reask:cost:increase1h) > 0.25
          and sum by (job, enforce_name) (reask:cost:increase1h{enforce_category!="none"}) >= 1)
          * on (job, enforce_name) group_right () group by (job, enforce_name, enforce_version) (
            topk by (job, enforce_name) (1, sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h{enforce_category!="none"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h) > 0))
            or ALERTS{alertname="ReaskWastedSpendHigh"}))
          * on (job, enforce_name, enforce_version) group_right () group by (job, enforce_name, enforce_version, enforce_model) (
            topk by (job, enforce_name, enforce_version) (1, sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:cost:increase1h{enforce_category!="none"}) > 0)
            or ALERTS{alertname="ReaskWastedSpendHigh"}
            or on (job, enforce_name, enforce_version) sum by (job, enforce_name, enforce_version) (reask_version:cost:increase1h{enforce_category!="none"}))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the spend of {{ $labels.enforce_name }} went on failed attempts.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
      - alert: ReaskFlaggedShareRose
        expr: |-
          ((sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="flagged"}) / sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome!="unchecked"})
          > on (job, enforce_name) group_left () ((sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome="flagged"}[1d] offset 1h))
          or 0 * sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome!="unchecked"}[1d] offset 1h)))
          / (sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome!="unchecked"}[1d] offset 1h)) > 0) + 0.1)
          and sum by (job, enforce_name, enforce_version) (reask_version:reviews:increase1h) >= 20
          and on (job, enforce_name) sum by (job, enforce_name) (max_over_time(reask:reviews:increase1h[1d] offset 1h)) >= 20
          unless sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="unchecked"}) / sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h) > 0.2
          unless on (job, enforce_name, enforce_version) last_over_time(enforce_calls_total[1h] offset 1d))
          or (sum by (job, enforce_name) (reask:reviewed_fields:increase1h{enforce_outcome="flagged"}) / sum by (job, enforce_name) (reask:reviewed_fields:increase1h{enforce_outcome!="unchecked"})
          > on (job, enforce_name) group_left () ((sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome="flagged"}[1d] offset 1h))
          or 0 * sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome!="unchecked"}[1d] offset 1h)))
          / (sum by (job, enforce_name) (sum_over_time(reask:reviewed_fields:increase1h{enforce_outcome!="unchecked"}[1d] offset 1h)) > 0) + 0.1)
          and sum by (job, enforce_name) (reask:reviews:increase1h) >= 20
          and on (job, enforce_name) sum by (job, enforce_name) (max_over_time(reask:reviews:increase1h[1d] offset 1h)) >= 20
          unless sum by (job, enforce_name) (reask:reviewed_fields:increase1h{enforce_outcome="unchecked"}) / sum by (job, enforce_name) (reask:reviewed_fields:increase1h) > 0.2)
          * on (job, enforce_name) group_right () group by (job, enforce_name, enforce_version) (
            topk by (job, enforce_name) (1, sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="flagged"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome!="unchecked"}) > 0))
            or ALERTS{alertname="ReaskFlaggedShareRose"}))
          * on (job, enforce_name, enforce_version) group_right () group by (job, enforce_name, enforce_version, enforce_model) (
            topk by (job, enforce_name, enforce_version) (1, sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category="none"}) > 0)
            or ALERTS{alertname="ReaskFlaggedShareRose"}
            or on (job, enforce_name, enforce_version) sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="flagged"}))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The share of the fields of {{ $labels.enforce_name }} that need review rose to {{ $value | humanizePercentage }}.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
      - alert: ReaskChecksFailing
        expr: |-
          ((sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="unchecked"}) / sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h) > 0.2
          and sum by (job, enforce_name, enforce_version) (reask_version:reviews:increase1h) >= 20)
          or (sum by (job, enforce_name) (reask:reviewed_fields:increase1h{enforce_outcome="unchecked"}) / sum by (job, enforce_name) (reask:reviewed_fields:increase1h) > 0.2
          and sum by (job, enforce_name) (reask:reviews:increase1h) >= 20)
          * on (job, enforce_name) group_right () group by (job, enforce_name, enforce_version) (
            topk by (job, enforce_name) (1, sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="unchecked"}) ^ 2 / on (job, enforce_name, enforce_version) group_left () (sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h) > 0))
            or ALERTS{alertname="ReaskChecksFailing"}))
          * on (job, enforce_name, enforce_version) group_right () group by (job, enforce_name, enforce_version, enforce_model) (
            topk by (job, enforce_name, enforce_version) (1, sum by (job, enforce_name, enforce_version, enforce_model) (reask_version:attempts:increase15m{enforce_category="none"}) > 0)
            or ALERTS{alertname="ReaskChecksFailing"}
            or on (job, enforce_name, enforce_version) sum by (job, enforce_name, enforce_version) (reask_version:reviewed_fields:increase1h{enforce_outcome="unchecked"}))
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the reviewed fields of {{ $labels.enforce_name }} went unchecked.{{ with $labels.enforce_version }} Version: {{ . }}.{{ end }}{{ with $labels.enforce_model }} Model: {{ . }}.{{ end }}"
          command: reask report --since 24h --where contract={{ $labels.enforce_name | reReplaceAll "[^\\w./:@-]" "\\$0" }}
