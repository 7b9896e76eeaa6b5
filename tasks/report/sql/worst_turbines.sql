SELECT scope_id AS turbine_id, rate_per_year, downtime_h_per_year
FROM failure_rates
WHERE scope = 'turbine' AND component = 'all' AND downtime_h_per_year > 0
ORDER BY downtime_h_per_year DESC, turbine_id
LIMIT 8
