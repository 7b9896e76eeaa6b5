SELECT strategy, age_years, cost_per_year, availability, feasible, optimal
FROM repowering_curves
WHERE study = $study AND cost_per_year IS NOT NULL AND availability IS NOT NULL
ORDER BY strategy, age_years
