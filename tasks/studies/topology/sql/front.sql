SELECT design, cost, availability, gwp_g_per_kwh, meets_limits, chosen
FROM topology_front
WHERE study = $study
ORDER BY point
