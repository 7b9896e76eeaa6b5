-- The failure, or else the incident, that each work order belongs to.
WITH pairs AS (
    SELECT order_number, incident_id, failure_id, planned, cause,
           epoch(stood."end" - stood.start) AS length_s,
           -- Negative where the two lie apart.
           epoch(least(stood."end", job."end") - greatest(stood.start, job.start)) AS shared_s,
           stood.start < job."end" AND stood."end" >= job.start AS is_during,
           nullif(stood.component, 'unassigned') = nullif(job.component, 'unassigned') AS agrees
    FROM order_spans AS job
    JOIN incident_spans AS stood
        ON stood.turbine_id = job.turbine_id
        AND stood.start <= job."end" + INTERVAL 1 DAY
        AND stood."end" >= job.start - to_days($days_after)
),
ruled AS (
    SELECT *,
           CASE
               WHEN failure_id IS NULL THEN
                   CASE WHEN is_during AND cause NOT IN ('grid', 'weather', 'routine') THEN 4 END
               WHEN planned THEN NULL
               WHEN is_during AND agrees IS NOT false THEN 1
               WHEN agrees THEN 2
               WHEN is_during THEN 3
               WHEN agrees IS NULL AND -shared_s <= $days_unnamed * 86400 THEN 5
           END AS precedence
    FROM pairs
)
SELECT order_number, incident_id, failure_id,
       ['during', 'same_part', 'during', 'stop', 'close'][precedence] AS rule,
       count(*) OVER (PARTITION BY order_number, precedence) AS rivals
FROM ruled
WHERE precedence IS NOT NULL
-- A brief alarm of the right part does not outweigh a standstill of weeks.
QUALIFY row_number() OVER (
    PARTITION BY order_number
    ORDER BY precedence, shared_s * CASE WHEN agrees AND is_during THEN 10 ELSE 1 END DESC,
             agrees DESC NULLS LAST, length_s DESC, incident_id, failure_id
) = 1
