SELECT component, sum(cost) AS amount
FROM offshore_components
WHERE study = $study AND site = $site
GROUP BY component
HAVING amount > 0
ORDER BY amount DESC, component
LIMIT 8
