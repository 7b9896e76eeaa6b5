SELECT component
FROM life_fits
WHERE status = 'ok' AND scope IN ('fleet', 'model')
GROUP BY component
ORDER BY max(replacements) DESC, component
LIMIT 8
