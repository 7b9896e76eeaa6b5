SELECT year, failures, turbine_years, rate_per_year, rate_low, rate_high
FROM failure_rates_by_year
WHERE scope = 'fleet' AND component = 'all'
  AND turbine_years >= 0.1  -- a sliver of a year would set the scale
ORDER BY year
