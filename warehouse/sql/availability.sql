-- Time without information has no role, so it is in neither numerator nor denominator.
WITH summed AS (
    SELECT turbine_id, month, view_name,
           coalesce(sum(hours), 0) AS known_h,
           coalesce(sum(hours) FILTER (role <> 'excluded'), 0) AS counted_h,
           coalesce(sum(hours) FILTER (role = 'unavailable'), 0) AS unavailable_h,
           coalesce(sum(hours) FILTER (category = 'operating'), 0) AS operating_h,
           coalesce(sum(estimated_h) FILTER (role = 'unavailable'), 0) AS estimated_h,
           coalesce(sum(lost_energy_kwh) FILTER (role = 'unavailable'), 0) AS stopped_kwh
    FROM category_hours
    JOIN view_roles USING (category)
    GROUP BY ALL
),
-- A turbine under a limit runs, so it loses energy and no time.
limits AS (
    SELECT turbine_id, month, view_name,
           sum(measured_h) AS limited_h,
           sum(measured_h - valued_h) AS unvalued_h,
           sum(lost_kwh) AS limited_kwh
    FROM curtailed_months
    JOIN view_roles USING (category)
    WHERE role = 'unavailable'
    GROUP BY ALL
),
joined AS (
    SELECT * REPLACE (
               coalesce(limited_h, 0) AS limited_h,
               coalesce(unvalued_h, 0) AS unvalued_h,
               coalesce(limited_kwh, 0) AS limited_kwh
           ),
           greatest(operating_h - running_power_h, 0) AS unmeasured_h
    FROM summed
    JOIN watched_months USING (turbine_id, month)
    LEFT JOIN limits USING (turbine_id, month, view_name)
),
judged AS (
    SELECT *,
           stopped_kwh + limited_kwh AS lost_kwh,
           NOT untimed AND known_kwh IS NOT NULL AS is_recorded,
           -- A turbine that stands needs no meter, so a month of standstill is known without one.
           unmeasured_h <= greatest((1 - $enough) * operating_h, $negligible * known_h)
               AS is_measured,
           estimated_h >= $enough * unavailable_h
           AND unvalued_h <= greatest((1 - $enough) * limited_h, $negligible * known_h) AS is_valued,
           is_recorded AND is_measured AND is_valued AS energy_is_known
    FROM joined
)
SELECT *,
       if(untimed, NULL, 1 - unavailable_h / nullif(counted_h, 0)) AS time_based,
       least(known_h / service_h, 1) AS coverage,
       if(energy_is_known, greatest(known_kwh, 0), NULL) AS produced_kwh,
       if(energy_is_known, lost_kwh, NULL) AS lost_energy_kwh,
       if(energy_is_known, limited_kwh, NULL) AS curtailed_kwh,
       produced_kwh / nullif(produced_kwh + lost_kwh, 0) AS energy_based,
       CASE
           WHEN untimed THEN 'a failure has no known downtime'
           WHEN counted_h = 0 THEN 'no hour of the month counts'
           WHEN NOT is_recorded THEN 'there is no SCADA'
           WHEN NOT is_valued THEN 'the lost energy cannot be estimated'
           WHEN NOT is_measured THEN 'SCADA misses too much of the running time'
           WHEN energy_based IS NULL THEN 'no energy was produced or lost'
       END AS reason
FROM judged
