-- Time without information has no role, so it is in neither numerator nor denominator.
WITH summed AS (
    SELECT turbine_id, month, view_name,
           coalesce(sum(hours), 0) AS known_h,
           coalesce(sum(hours) FILTER (role <> 'excluded'), 0) AS counted_h,
           coalesce(sum(hours) FILTER (role = 'unavailable'), 0) AS unavailable_h,
           coalesce(sum(hours) FILTER (category = 'operating'), 0) AS operating_h,
           coalesce(sum(estimated_h) FILTER (role = 'unavailable'), 0) AS estimated_h,
           coalesce(sum(lost_energy_kwh) FILTER (role = 'unavailable'), 0) AS lost_kwh
    FROM category_hours
    JOIN view_roles USING (category)
    GROUP BY ALL
),
judged AS (
    SELECT *,
           NOT untimed AND known_kwh IS NOT NULL
           AND running_power_h >= $enough * operating_h
           AND estimated_h >= $enough * unavailable_h AS energy_is_known
    FROM summed
    JOIN watched_months USING (turbine_id, month)
)
SELECT turbine_id, month, view_name, basis, counted_h, unavailable_h,
       if(untimed, NULL, 1 - unavailable_h / nullif(counted_h, 0)) AS time_based,
       least(known_h / service_h, 1) AS coverage,
       if(energy_is_known, greatest(known_kwh, 0), NULL) AS produced_kwh,
       if(energy_is_known, lost_kwh, NULL) AS lost_energy_kwh,
       produced_kwh / nullif(produced_kwh + lost_kwh, 0) AS energy_based
FROM judged
