SELECT component, last_year, reason, replacement_cost, min(break_even_cost) AS break_even_cost,
       CASE WHEN count(*) > 3 THEN count(*) || ' turbines'
            ELSE string_agg(turbine_id, ', ' ORDER BY turbine_id) END AS turbines
FROM life_cycle_replacements
WHERE study = $study
GROUP BY component, last_year, reason, replacement_cost
ORDER BY component, last_year
