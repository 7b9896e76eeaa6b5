SELECT turbine_id, farm, model, failures, rate_per_year, downtime_h_per_year,
       time_based, energy_based, energy_coverage, mean_speed_ms
FROM fleet
LEFT JOIN failure_rates AS rates
    ON rates.scope = 'turbine' AND rates.scope_id = turbine_id AND component = 'all'
LEFT JOIN availability_rollup AS uptime
    ON uptime.scope = 'turbine' AND uptime.scope_id = turbine_id
    AND view_name = 'owner' AND year IS NULL
LEFT JOIN wind_fits AS wind ON wind.scope = 'turbine' AND wind.scope_id = turbine_id
ORDER BY downtime_h_per_year DESC NULLS LAST, turbine_id
