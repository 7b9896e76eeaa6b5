-- Leaving out months with an unknown downtime, or an unknown loss, drops only bad months. So there
-- is no figure where that would show.
WITH summed AS (
    SELECT scope, scope_id, view_name, year,
           sum(failures - untimed_failures) >= $enough * sum(failures) AS is_timed,
           sum(produced_kwh) / nullif(sum(produced_kwh + lost_kwh), 0) AS by_energy,
           sum(coverage * service_h) / sum(service_h) AS coverage,
           sum(energy_h) / nullif(sum(counted_h), 0) AS energy_coverage,
           sum(unavailable_h + unvalued_h) FILTER (produced_kwh IS NOT NULL)
               / sum(counted_h) FILTER (produced_kwh IS NOT NULL) AS down_without,
           sum(unavailable_h + unvalued_h) FILTER (produced_kwh IS NOT NULL OR hides_loss)
               / sum(counted_h) FILTER (produced_kwh IS NOT NULL OR hides_loss) AS down_with,
           bool_or(hides_loss) AS hides_loss,
           coalesce(sum(running_power_h), 0) > 0 AS ran_with_scada,
           sum(counted_h) AS counted_h,
           sum(unavailable_h) AS unavailable_h
    FROM weighed_months
    JOIN scope_members USING (turbine_id)
    GROUP BY scope, scope_id, view_name, ROLLUP (year)
)
SELECT scope, scope_id, view_name, year, coverage, counted_h, unavailable_h, energy_coverage,
       CASE
           WHEN NOT is_timed THEN 'too many failures have no known downtime'
           WHEN counted_h = 0 THEN 'no hour counts'
           -- An outage at the end of the SCADA would otherwise stand for the whole next year.
           WHEN NOT ran_with_scada AND energy_coverage < $enough THEN 'there is no SCADA'
           WHEN hides_loss AND by_energy IS NULL
               OR down_with - down_without > greatest((1 - $enough) * down_with, $unseen)
               THEN 'the lost energy of its worst months cannot be estimated'
           WHEN energy_coverage = 0 THEN 'SCADA misses too much of the running time'
           WHEN by_energy IS NULL THEN 'no energy was produced or lost'
       END AS reason,
       if(is_timed, 1 - unavailable_h / nullif(counted_h, 0), NULL) AS time_based,
       if(reason IS NULL, by_energy, NULL) AS energy_based
FROM summed
