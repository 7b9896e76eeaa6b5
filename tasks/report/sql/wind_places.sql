WITH places AS (
    SELECT * FROM wind_fits
    WHERE mean_speed_ms IS NOT NULL
      AND (scope = 'farm'
           OR scope = 'fleet' AND NOT EXISTS (FROM wind_fits WHERE scope = 'farm')
           OR scope = 'site' AND scope_id NOT IN (SELECT scope_id FROM wind_fits WHERE scope = 'farm'))
)
SELECT scope, scope_id, hours, mean_speed_ms, shape, scale_ms, count(*) OVER () AS total
FROM places
ORDER BY scope, hours DESC, scope_id
LIMIT 4
