SELECT a.scope_id AS farm,
       (SELECT count(*) FROM fleet WHERE fleet.farm = a.scope_id) AS turbines,
       time_based, rate_per_year, count(*) OVER () AS farms
FROM availability_rollup a
LEFT JOIN failure_rates r ON (r.scope, r.scope_id, r.component) = (a.scope, a.scope_id, 'all')
WHERE a.scope = 'farm' AND view_name = 'owner' AND year IS NULL AND time_based IS NOT NULL
ORDER BY time_based, farm
LIMIT 10
