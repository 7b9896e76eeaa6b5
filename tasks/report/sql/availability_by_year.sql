SELECT scope, scope_id, year, time_based
FROM availability_rollup
WHERE scope IN ('fleet', 'farm') AND view_name = 'owner'
  AND year IS NOT NULL AND time_based IS NOT NULL
  AND counted_h >= 168  -- a sliver of a year would set the scale
ORDER BY scope, scope_id, year
