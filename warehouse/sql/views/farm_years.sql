WITH rates AS (
    SELECT scope_id AS farm, year, failures, rate_per_year, downtime_h_per_year
    FROM failure_rates_by_year
    WHERE scope = 'farm' AND component = 'all'
),
uptime AS (
    SELECT scope_id AS farm, year, time_based, energy_based, coverage, energy_coverage, reason
    FROM availability_rollup
    WHERE scope = 'farm' AND view_name = 'owner' AND year IS NOT NULL
),
energy AS (
    SELECT farm, year(month) AS year, sum(energy_kwh) / 1000 AS energy_mwh
    FROM production
    JOIN fleet USING (turbine_id)
    WHERE farm IS NOT NULL
    GROUP BY ALL
),
covered AS (
    SELECT scope_id AS farm, year, turbines, turbines_covered, coverage AS production_coverage
    FROM production_rollup
    WHERE scope = 'farm'
)
SELECT farm, year, failures, rate_per_year, downtime_h_per_year, time_based, energy_based,
       coverage, energy_coverage, energy_mwh, turbines, turbines_covered, production_coverage,
       reason
FROM rates
FULL JOIN uptime USING (farm, year)
FULL JOIN energy USING (farm, year)
LEFT JOIN covered USING (farm, year)
ORDER BY farm, year
