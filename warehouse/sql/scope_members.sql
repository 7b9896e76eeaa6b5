SELECT 'fleet' AS scope, 'all' AS scope_id, turbine_id FROM fleet
UNION ALL SELECT 'farm', farm, turbine_id FROM fleet WHERE farm IS NOT NULL
UNION ALL SELECT 'model', model, turbine_id FROM fleet WHERE model IS NOT NULL
UNION ALL SELECT 'turbine', turbine_id, turbine_id FROM fleet
