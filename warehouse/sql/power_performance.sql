WITH expected AS (
    SELECT *, hours * sum(energy_kwh) OVER own / sum(hours) OVER own AS own_kwh
    FROM referenced_bins
    WINDOW own AS (PARTITION BY turbine_id, bin)
)
SELECT scope, scope_id, year,
       -- A single year is its own curve, and so says nothing.
       if(count(*) OVER (PARTITION BY scope, scope_id) > 1,
          sum(energy_kwh) / nullif(sum(own_kwh), 0), NULL) AS ratio_to_own_curve,
       sum(energy_kwh) FILTER (reference_kwh IS NOT NULL) / nullif(sum(reference_kwh), 0)
           AS ratio_to_reference,
       sum(hours) AS hours
FROM expected
JOIN scope_members USING (turbine_id)
GROUP BY scope, scope_id, year
HAVING sum(hours) >= $fewest
