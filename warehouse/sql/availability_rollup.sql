WITH months AS (
    SELECT availability.*, untimed, service_h, year(month) AS year
    FROM availability
    JOIN watched_months USING (turbine_id, month)
)
SELECT scope, scope_id, view_name, year,
       if(bool_or(untimed), NULL, 1 - sum(unavailable_h) / nullif(sum(counted_h), 0)) AS time_based,
       sum(produced_kwh) / nullif(sum(produced_kwh + lost_energy_kwh), 0) AS energy_based,
       sum(coverage * service_h) / sum(service_h) AS coverage,
       coalesce(sum(counted_h) FILTER (produced_kwh IS NOT NULL), 0) / nullif(sum(counted_h), 0)
           AS energy_coverage,
       sum(counted_h) AS counted_h,
       sum(unavailable_h) AS unavailable_h
FROM months
JOIN scope_members USING (turbine_id)
GROUP BY scope, scope_id, view_name, ROLLUP (year)
