SELECT component, lost_energy_kwh / 1000 AS lost_energy_mwh, lost_revenue, downtime_h
FROM lost_energy
WHERE scope = 'fleet' AND category = 'forced_outage' AND component <> 'all'
ORDER BY lost_energy_kwh DESC NULLS LAST, component
LIMIT 15
