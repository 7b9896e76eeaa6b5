SELECT scope, scope_id, count(*) OVER () AS total
FROM measured_power_curves
WHERE scope = 'model'
   OR scope = 'turbine' AND scope_id IN (SELECT turbine_id FROM fleet WHERE model IS NULL)
GROUP BY scope, scope_id
ORDER BY scope, sum(hours) DESC, scope_id
LIMIT 6
