-- A logbook without end times shows no downtime, so it would make its turbines look always up.
WITH untimed_logs AS (
    SELECT file FROM all_stops
    WHERE log_type = 'failure'
    GROUP BY file
    HAVING count(down_until) = 0
),
timed AS (
    SELECT turbine_id, farm FROM log_periods JOIN fleet USING (turbine_id)
    WHERE file NOT IN (FROM untimed_logs)
)
SELECT turbine_id, period_start AS start, period_end AS "end"
FROM exposure
JOIN fleet USING (turbine_id)
WHERE turbine_id IN (SELECT turbine_id FROM timed)
   OR (turbine_id NOT IN (SELECT turbine_id FROM log_periods)
       AND EXISTS (FROM timed WHERE timed.farm IS NOT DISTINCT FROM fleet.farm))
ORDER BY turbine_id, start
