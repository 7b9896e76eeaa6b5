WITH fits AS (  -- the four models with most replacements; the fleet if no model has a fit
    SELECT * FROM life_fits
    WHERE component = $component AND status = 'ok' AND scope IN ('fleet', 'model')
    QUALIFY scope = max(scope) OVER ()
    ORDER BY replacements DESC, scope_id
    LIMIT 4
)
SELECT if(scope = 'fleet', 'Fleet', scope_id) AS series, replacements, mean_life_years,
       wears_out, shape, scale_years, age_years, survival, fitted_survival
FROM fits
JOIN life_points USING (scope, scope_id, component)
ORDER BY replacements DESC, series, age_years
