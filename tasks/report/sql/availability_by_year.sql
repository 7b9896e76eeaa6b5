SELECT scope, scope_id, year, time_based
FROM availability_rollup
WHERE scope IN ('fleet', 'farm') AND view_name = 'owner' AND time_based IS NOT NULL
  AND year IN (  -- not a year of which only days are known
      SELECT year FROM availability_rollup WHERE scope = 'turbine' AND counted_h >= 700
  )
ORDER BY scope, scope_id, year
