WITH struck AS (
    SELECT *, sum(downtime_h) OVER (PARTITION BY farm_event_id, cause) AS cause_h
    FROM stops
    JOIN fleet USING (turbine_id)
    WHERE farm_event_id IS NOT NULL
)
SELECT farm_event_id, farm, min(started_at) AS started_at, max(ended_at) AS ended_at,
       first(cause ORDER BY cause_h DESC NULLS LAST, stop_id) AS cause,
       first(message ORDER BY duration_h DESC NULLS LAST, stop_id) AS message,
       count(DISTINCT turbine_id) AS turbines,
       sum(downtime_h) AS downtime_h,
       CASE WHEN count(lost_energy_kwh) = count(*) THEN sum(lost_energy_kwh) END AS lost_energy_kwh
FROM struck
GROUP BY farm_event_id, farm
ORDER BY farm_event_id
