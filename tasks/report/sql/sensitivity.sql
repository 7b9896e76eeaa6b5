SELECT input, origin, change, measure, base, result_low, result_high, flips
FROM study_sensitivity
WHERE study = $study AND base IS NOT NULL AND (swing > 0 OR flips)
ORDER BY rank
LIMIT 7
