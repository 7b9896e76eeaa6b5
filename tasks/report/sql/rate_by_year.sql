SELECT year, failures, turbine_years, rate_per_year, rate_low, rate_high
FROM failure_rates_by_year
WHERE scope = 'fleet' AND component = 'all'
  AND year IN (  -- not a year of which only days are known
      SELECT year FROM failure_rates_by_year WHERE scope = 'turbine' AND turbine_years >= 0.08
  )
ORDER BY year
