-- The periods for which each turbine's log is complete, before they are merged.
WITH named AS (
    SELECT chosen_logs.*, farm FROM chosen_logs JOIN fleet USING (turbine_id)
),
logs AS (
    SELECT file, member, farm, period_start, period_end, log_type,
           count(DISTINCT turbine_id) AS turbines, min(turbine_id) AS first_turbine
    FROM named
    WHERE fleet_wide AND basis <> 'events'
    GROUP BY ALL
),
-- A farm's log also covers the turbines that it never had to name, unless the farm evidently
-- keeps one log for each turbine.
farms_with_shared_logs AS (
    SELECT farm FROM logs GROUP BY farm
    HAVING max(turbines) > 1 OR count(DISTINCT first_turbine) = 1
),
-- Logs of no stated period reach from their first to their last event, but for the holes in them.
reach AS (
    SELECT turbine_id, log_type, min(period_start) AS first_at, max(period_end) AS last_at
    FROM named
    WHERE basis = 'events'
    GROUP BY ALL
),
breaks AS (
    SELECT turbine_id, log_type, first_at, hole_start, hole_end
    FROM reach
    JOIN log_holes USING (turbine_id, log_type)
    WHERE hole_start >= first_at AND hole_end <= last_at
    UNION
    SELECT turbine_id, log_type, first_at, last_at, last_at FROM reach
)
SELECT turbine_id, period_start, period_end, false AS assumed FROM named WHERE basis <> 'events'
UNION
SELECT turbine_id, period_start, period_end, false
FROM logs
JOIN farms_with_shared_logs AS shared ON shared.farm IS NOT DISTINCT FROM logs.farm
JOIN fleet ON fleet.farm IS NOT DISTINCT FROM logs.farm
UNION
SELECT turbine_id, coalesce(max(hole_end) OVER earlier, first_at) AS resumed, hole_start, true
FROM breaks
WINDOW earlier AS (
    PARTITION BY turbine_id, log_type ORDER BY hole_start, hole_end
    ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
)
QUALIFY resumed <= hole_start
