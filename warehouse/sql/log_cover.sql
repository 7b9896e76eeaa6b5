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
)
SELECT turbine_id, period_start, period_end, false AS assumed FROM named WHERE basis <> 'events'
UNION
SELECT turbine_id, period_start, period_end, false
FROM logs
JOIN farms_with_shared_logs AS shared ON shared.farm IS NOT DISTINCT FROM logs.farm
JOIN fleet ON fleet.farm IS NOT DISTINCT FROM logs.farm
UNION
SELECT turbine_id, min(period_start), max(period_end), true
FROM named
WHERE basis = 'events'
GROUP BY turbine_id
