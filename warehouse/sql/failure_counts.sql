-- Failures and exposure of the fleet's own scopes: for each year, and with year null for all.
WITH exposed AS (
    SELECT scope, scope_id, year, sum(turbine_years) AS turbine_years
    FROM exposure_years
    JOIN scope_members USING (turbine_id)
    GROUP BY GROUPING SETS ((scope, scope_id, year), (scope, scope_id))
    HAVING sum(turbine_years) > 0
),
counted AS (
    SELECT scope, scope_id, year, coalesce(component, 'all') AS component,
           count(*) AS failures,
           count(downtime_h) AS timed,
           sum(downtime_h) AS downtime_h,
           stddev_samp(downtime_h) AS downtime_sd_h,
           sum(lost_energy_kwh) AS lost_kwh,
           sum(downtime_h) FILTER (lost_energy_kwh IS NOT NULL) AS estimated_h,
           avg(cost) AS repair_cost
    FROM dated_failures
    JOIN scope_members USING (turbine_id)
    GROUP BY scope, scope_id, CUBE (year, component)
),
components AS (
    SELECT unnest($standard) AS component UNION SELECT component FROM counted UNION SELECT 'all'
)
SELECT exposed.*, components.component,
       coalesce(failures, 0)::DOUBLE AS failures,
       coalesce(timed, 0)::DOUBLE AS timed,
       downtime_h, downtime_sd_h, lost_kwh, estimated_h, repair_cost
FROM exposed
CROSS JOIN components
LEFT JOIN counted
    ON (counted.scope, counted.scope_id, counted.component)
        = (exposed.scope, exposed.scope_id, components.component)
    AND counted.year IS NOT DISTINCT FROM exposed.year
