-- A quiet log is not stale while its export covers recent days, nor is a dismantled turbine.
WITH seen AS (
    SELECT kind, source_id, last_at FROM source_months
    UNION ALL
    SELECT 'events', turbine_id, period_end FROM log_periods
    WHERE period_end <= $now + INTERVAL 1 DAY  -- a later end says nothing of when it was exported
),
newest AS (
    SELECT kind, source_id, max(last_at) AS last_at FROM seen GROUP BY ALL
)
SELECT kind, source_id, last_at, floor(epoch($now - last_at) / 86400) AS age_days
FROM newest
WHERE epoch($now - last_at) > $days * 86400
  AND (kind = 'weather'
       OR source_id NOT IN (SELECT turbine_id FROM turbines WHERE decommissioned <= $now))
ORDER BY age_days DESC, kind, source_id
