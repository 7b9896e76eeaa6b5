SELECT year, revenue, revenue_low, revenue_high, operation_cost, repair_cost, replacement_cost,
       investment, cost, cost_low, cost_high
FROM fleet_budget
WHERE period = 'year' AND farms > 1
ORDER BY year
