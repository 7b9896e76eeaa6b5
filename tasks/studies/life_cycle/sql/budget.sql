SELECT year, revenue, revenue_low, revenue_high, operation_cost, repair_cost, replacement_cost,
       investment, cost, cost_low, cost_high
FROM life_cycle_budget
WHERE study = $study AND period = 'year'
ORDER BY year
