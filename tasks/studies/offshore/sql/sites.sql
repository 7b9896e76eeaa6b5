SELECT site, lcoe_per_mwh, life_cycle_cost, storms_per_year, reason
FROM offshore_lcc_results
WHERE study = $study
ORDER BY rank NULLS LAST, site
