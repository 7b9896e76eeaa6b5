-- A month with a failure of unknown length is time without information. Leaving it out drops only
-- bad months, so there is no figure if that is so for more than a few of the failures.
WITH months AS (
    SELECT scope, scope_id, view_name, year(month) AS year, produced_kwh, lost_energy_kwh,
           service_h, failures, untimed_failures,
           if(untimed, 0, coverage) AS coverage,
           if(untimed, 0, counted_h) AS counted_h,
           if(untimed, 0, unavailable_h) AS unavailable_h
    FROM availability
    JOIN watched_months USING (turbine_id, month)
    JOIN scope_members USING (turbine_id)
),
summed AS (
    SELECT scope, scope_id, view_name, year,
           sum(failures - untimed_failures) >= $enough * sum(failures) AS is_known,
           sum(produced_kwh) / nullif(sum(produced_kwh + lost_energy_kwh), 0) AS by_energy,
           sum(coverage * service_h) / sum(service_h) AS coverage,
           coalesce(sum(counted_h) FILTER (produced_kwh IS NOT NULL), 0) / nullif(sum(counted_h), 0)
               AS energy_coverage,
           sum(counted_h) AS counted_h,
           sum(unavailable_h) AS unavailable_h
    FROM months
    GROUP BY scope, scope_id, view_name, ROLLUP (year)
)
SELECT * EXCLUDE (is_known, by_energy),
       if(is_known, 1 - unavailable_h / nullif(counted_h, 0), NULL) AS time_based,
       if(is_known, by_energy, NULL) AS energy_based
FROM summed
