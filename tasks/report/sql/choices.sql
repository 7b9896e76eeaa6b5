SELECT choice, recommended, probability_best
FROM study_decisions
WHERE study = $study AND subject IS NULL AND probability_best IS NOT NULL
ORDER BY recommended DESC, probability_best DESC, choice
LIMIT 5
