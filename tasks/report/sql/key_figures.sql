SELECT (SELECT count(*) FROM fleet) AS turbines,
       (SELECT count(DISTINCT farm) FROM fleet) AS farms,
       (SELECT time_based FROM availability_rollup
        WHERE scope = 'fleet' AND view_name = 'owner' AND year IS NULL) AS time_based,
       (SELECT rate_per_year FROM failure_rates
        WHERE scope = 'fleet' AND component = 'all') AS rate_per_year,
       (SELECT count(DISTINCT turbine_id) FROM availability) AS turbines_with_availability,
       max(turbines_covered) AS turbines_with_losses,
       max(energy_coverage) AS energy_coverage,
       max(curtailed_h) AS curtailed_h,
       max(lost_energy_kwh) AS lost_energy_kwh,
       max(lost_revenue) AS lost_revenue
FROM lost_energy
WHERE scope = 'fleet' AND component = 'all' AND category = 'all'
