-- The share of its gross yield that each turbine delivers. Every month counts: by energy where that
-- is known, and by time in the others, which are taken to be as curtailed as the known ones.
WITH summed AS (
    SELECT turbine_id,
           sum(produced_kwh) / nullif(sum(produced_kwh + lost_kwh), 0) AS by_energy,
           sum(produced_kwh) / nullif(sum(produced_kwh + curtailed_kwh), 0) AS uncurtailed,
           sum(counted_h) AS all_h,
           if(by_energy IS NULL, 0, sum(counted_h) FILTER (produced_kwh IS NOT NULL)) AS energy_h,
           if(by_energy IS NULL, sum(counted_h - unavailable_h),
              coalesce(sum(counted_h - unavailable_h) FILTER (produced_kwh IS NULL), 0)) AS other_up_h
    FROM weighed_months
    WHERE view_name = 'owner'
    GROUP BY turbine_id
)
SELECT turbine_id,
       (coalesce(by_energy, 0) * summed.energy_h + coalesce(uncurtailed, 1) * other_up_h) / all_h
           AS availability,
       summed.energy_h / all_h AS energy_coverage,
       CASE WHEN summed.energy_h = 0 THEN 'time'
            WHEN summed.energy_h >= $enough * all_h THEN 'energy'
            ELSE 'energy_and_time' END AS availability_basis
FROM summed
JOIN availability_rollup ON scope = 'turbine' AND scope_id = turbine_id
WHERE view_name = 'owner' AND year IS NULL AND time_based IS NOT NULL
