WITH counted AS (
    SELECT turbine_id, component, category, downtime_h, lost_energy_kwh, lost_revenue FROM stops
    UNION ALL
    SELECT turbine_id, 'unassigned', 'unexplained', downtime_h, lost_energy_kwh, lost_revenue
    FROM unexplained_stops
    WHERE turbine_id NOT IN (SELECT turbine_id FROM logged)
),
summed AS (
    SELECT scope, scope_id, component, category,
           count(*) AS stops,
           sum(downtime_h) AS downtime_h,
           sum(downtime_h) FILTER (lost_energy_kwh IS NOT NULL) AS estimated_h,
           sum(lost_energy_kwh) AS energy,
           -- A sum over farms of which only some have a price would look complete.
           if(count(lost_revenue) = count(lost_energy_kwh), sum(lost_revenue), NULL) AS revenue
    FROM counted
    JOIN scope_members USING (turbine_id)
    GROUP BY scope, scope_id, CUBE (component, category)
)
SELECT scope, scope_id,
       coalesce(component, 'all') AS component, coalesce(category, 'all') AS category,
       stops, downtime_h,
       if(estimated_h > 0 OR downtime_h = 0, energy, NULL) AS lost_energy_kwh,
       if(estimated_h > 0 OR downtime_h = 0, revenue, NULL) AS lost_revenue,
       coalesce(estimated_h, 0) / nullif(downtime_h, 0) AS energy_coverage
FROM summed
