SELECT if(scope = 'fleet', 'Fleet', 'Benchmark ' || scope_id) AS series,
       component, rate_per_year, rate_low, rate_high, downtime_h_per_year
FROM failure_rates
WHERE scope IN ('fleet', 'benchmark') AND component <> 'all'
QUALIFY sum(failures) OVER (PARTITION BY component) > 0
ORDER BY scope = 'benchmark', max(turbine_years) OVER (PARTITION BY series) DESC, series,
         pareto_rank NULLS LAST, component
