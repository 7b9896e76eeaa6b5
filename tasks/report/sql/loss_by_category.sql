SELECT category, lost_energy_kwh / 1000 AS lost_energy_mwh, lost_revenue, downtime_h,
       coalesce(curtailed_h, 0) AS curtailed_h
FROM lost_energy
WHERE scope = 'fleet' AND component = 'all' AND category <> 'all'
ORDER BY lost_energy_kwh DESC NULLS LAST, downtime_h DESC, category
