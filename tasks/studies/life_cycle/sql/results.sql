SELECT option, year, npv, probability_best, irr, lcoe_per_mwh, break_even_price_per_mwh,
       break_even_cost
FROM life_cycle_results
WHERE study = $study
ORDER BY npv DESC NULLS LAST, option
