WITH produced AS (
    SELECT turbine_id, year(month) AS year, sum(energy_kwh) AS energy_kwh, sum(known_h) AS known_h
    FROM produced_months
    GROUP BY ALL
)
SELECT scope, scope_id, year,
       sum(energy_kwh) / 1000 AS energy_mwh,
       count(*) AS turbines,
       count(energy_kwh) AS turbines_covered,
       sum(known_h) / nullif(sum(service_h), 0) AS coverage
FROM service_years
LEFT JOIN produced USING (turbine_id, year)
JOIN scope_members USING (turbine_id)
WHERE service_h > 0 OR energy_kwh IS NOT NULL
GROUP BY scope, scope_id, year
HAVING count(energy_kwh) > 0
