SELECT turbines, optimal, annual_cost, capital_annuity, corrective_cost, inefficiency_cost,
       system_availability
FROM sizing_results
WHERE study = $study AND status = 'ok'
QUALIFY abs(turbines - max(turbines) FILTER (optimal) OVER ()) <= 12
ORDER BY turbines
