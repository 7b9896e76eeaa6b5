SELECT pareto_rank, component, failures, rate_per_year, downtime_h_per_year, mttr_h,
       lost_energy_kwh_per_year, pareto_share
FROM failure_rates
WHERE scope = 'fleet' AND pareto_rank IS NOT NULL
ORDER BY pareto_rank
